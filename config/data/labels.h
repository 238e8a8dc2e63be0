// The classes of a loss that classifies.

#ifndef PUSHSUM_CONFIG_DATA_LABELS_H_
#define PUSHSUM_CONFIG_DATA_LABELS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/task_config.h"

namespace pushsum::config {

// A value in the data, and a place where it stands, as "FILE:LINE".
struct Sighting {
  std::string value;
  std::string place;
};

// Whether the labels are classes, rather than numbers to predict.
bool HasClasses(const TaskConfig& task);

// Whether the loss takes any number of classes, rather than two or none.
bool TakesManyClasses(const TaskConfig& task);

// Demands that the task's `classes` differ, and are as many as its loss takes.
// Numbers are compared by value.
absl::Status CheckClasses(const TaskConfig& task);

// Refuses a class that is one too many, or not among the task's `classes`.
absl::Status CheckFoundClasses(const std::vector<Sighting>& found,
                               const TaskConfig& task);

// Whether these are 0/1 or -1/+1, or one of such a pair. Agents need no
// agreement on which of those is positive.
bool AreUsualClasses(const std::vector<std::string>& classes);

// The model's classes, given those that were found, of which there is at least
// one. They come in the order of the task's `classes`, or else of SortLevels.
// `whole` says that no other agent has rows that were not looked at.
absl::StatusOr<std::vector<std::string>> OrderClasses(
    const std::vector<Sighting>& found, const TaskConfig& task, bool whole);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_LABELS_H_
