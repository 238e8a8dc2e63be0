// The `data` of a `minimize` task, and what it declares about the data.

#ifndef PUSHSUM_CONFIG_FILE_DATA_SECTION_H_
#define PUSHSUM_CONFIG_FILE_DATA_SECTION_H_

#include "absl/status/status.h"
#include "config/task_config.h"
#include "config/yaml/writer.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

// Reads `data`, `features` and `classes` out of the task's section, once the
// cost is known. The last two may also stand inside `data`.
absl::Status ReadDataKeys(const Yaml& section, TaskConfig& task);
void WriteDataKeys(const TaskConfig& task, YamlValue& section);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_DATA_SECTION_H_
