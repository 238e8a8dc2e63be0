// What takes a look at all of a task's data files.

#ifndef PUSHSUM_CONFIG_DATA_SURVEY_H_
#define PUSHSUM_CONFIG_DATA_SURVEY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/data/dataset.h"
#include "config/data/labels.h"

namespace pushsum::config {

// The task's shared file, or else the file of every agent or of just one.
absl::StatusOr<std::vector<std::string>> DataPaths(
    const Cluster& cluster, std::optional<uint32_t> only);

// The number of agents that each of those files is dealt out to.
size_t HandsPerFile(const Cluster& cluster);

// Sees those files one after another, and need not keep them.
class DataSurvey {
 public:
  // The cluster must outlive it.
  DataSurvey(const Cluster& cluster, size_t files);

  // Checks the file's classes, columns and number of rows against the others.
  absl::Status Add(const DataFile& file);

  // Call once all rows that count have been read from the file.
  void CountFeatures(const DataFile& file);

  // The task's own `classes` and `features`, or else those that were found.
  absl::StatusOr<std::vector<std::string>> Classes() const;
  absl::StatusOr<size_t> Features() const;

  bool finds_classes() const { return finds_classes_; }

 private:
  absl::Status CheckColumns(const DataFile& file);

  const Cluster& cluster_;
  bool sees_all_;
  bool finds_classes_;
  ClassSurvey classes_;
  std::string first_file_;
  std::vector<std::string> columns_;
  std::string columns_file_;
  size_t features_ = 0;
};

// Checks every row of every file, and returns the cluster's task with
// `features` and `classes` filled in. It keeps no rows, and reads a file on
// each core. Requires a task that minimizes a loss on data.
absl::StatusOr<TaskConfig> SurveyFiles(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_SURVEY_H_
