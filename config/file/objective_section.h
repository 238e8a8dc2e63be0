// The `cost` and `set` of a `minimize` task.

#ifndef PUSHSUM_CONFIG_FILE_OBJECTIVE_SECTION_H_
#define PUSHSUM_CONFIG_FILE_OBJECTIVE_SECTION_H_

#include "absl/status/statusor.h"
#include "config/task_config.h"
#include "config/yaml/writer.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

// A number that an optimizer can take: no larger in size than kLargestDatum,
// and for the second no smaller than its inverse.
absl::StatusOr<double> ReadDatum(const Yaml& value);
absl::StatusOr<double> ReadPositiveDatum(const Yaml& value);

// Sets the task's source, loss and penalties.
absl::Status ReadCost(const Yaml& cost, TaskConfig& task);
YamlValue WriteCost(const TaskConfig& task);

absl::StatusOr<FeasibleSet> ReadSet(const Yaml& set);
// Requires a compact set.
YamlValue WriteSet(const FeasibleSet& set);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_OBJECTIVE_SECTION_H_
