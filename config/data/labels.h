// From labels as typed to the numbers that a loss takes.

#ifndef PUSHSUM_CONFIG_DATA_LABELS_H_
#define PUSHSUM_CONFIG_DATA_LABELS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/data/dataset.h"

namespace pushsum::config {

// Demands two different classes. Numbers are compared by value.
absl::Status CheckClasses(const std::vector<std::string>& classes);

// Finds the classes of one or more files.
class ClassSurvey {
 public:
  // A third class is an error.
  absl::Status Add(const DataFile& file);

  // TaskConfig::classes for those files: numbers by value and names by their
  // bytes, or nothing for 0/1 and -1/+1.
  absl::StatusOr<std::vector<std::string>> Classes() const;

 private:
  std::vector<std::string> found_;
  std::string first_file_;
};

// Every row's target or, for a loss that classifies, -1 or +1.
absl::StatusOr<std::vector<double>> ReadLabels(const DataFile& file,
                                               const TaskConfig& task);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_LABELS_H_
