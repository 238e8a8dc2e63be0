// The keys of a cluster file that are about readings: a summary's `fields`, and
// an agent's `input`, `input-file`, `input-files` and `relay`.

#ifndef PUSHSUM_CONFIG_FILE_SENSOR_KEYS_H_
#define PUSHSUM_CONFIG_FILE_SENSOR_KEYS_H_

#include <span>

#include "absl/status/status.h"
#include "config/cluster.h"
#include "config/yaml/writer.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

// Reads the whole `task` section of a summary.
absl::Status ReadSummaryKeys(const Yaml& section, Cluster& cluster);
YamlValue WriteFields(std::span<const Field> fields);

absl::Status ReadAgentInput(const Yaml& entry, const TaskConfig& task,
                            AgentConfig& agent);
void WriteAgentInput(const TaskConfig& task, const AgentConfig& agent,
                     YamlValue& entry);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_SENSOR_KEYS_H_
