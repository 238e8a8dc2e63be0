// The `data` of a `minimize` task, and what it declares about the data.

#ifndef PUSHSUM_CONFIG_DATA_SECTION_H_
#define PUSHSUM_CONFIG_DATA_SECTION_H_

#include "absl/status/status.h"
#include "config/task.h"
#include "config/yaml.h"
#include "config/yaml_writer.h"

namespace pushsum::config {

// Reads `data`, `features` and `classes` out of the task's section, once the
// cost is known. The last two may also stand inside `data`.
absl::Status ReadDataKeys(const Yaml& section, TaskConfig& task);
void WriteDataKeys(const TaskConfig& task, YamlValue& section);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_SECTION_H_
