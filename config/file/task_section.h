// All that the cluster file says about the task: the `task` section, and the
// keys that a task adds to each agent. The Read and Check functions run in the
// order in which they stand here.

#ifndef PUSHSUM_CONFIG_FILE_TASK_SECTION_H_
#define PUSHSUM_CONFIG_FILE_TASK_SECTION_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "config/cluster.h"
#include "config/yaml/writer.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

// As the file spells them, in the order of Algorithm.
std::vector<std::string> AveragingAlgorithms();

// Sets `cluster.task` and `cluster.protocol.algorithm`, before any agent is
// read. Not called when the file has no `task`.
absl::Status ReadTaskSection(const Yaml& task, Cluster& cluster);

// The keys that an agent may have besides those that every agent may have.
std::vector<std::string> AgentTaskKeys();

// Reads those keys, for each agent that is written as a map.
absl::Status ReadAgentTask(const Yaml& entry, const TaskConfig& task,
                           AgentConfig& agent);

// Checks what needs the whole cluster. `root` is the whole file.
absl::Status CheckTaskSection(const Yaml& root, Cluster& cluster);

// The `task` section, and an agent's keys, as the functions above read them.
YamlValue WriteTaskSection(const Cluster& cluster);
void WriteAgentTask(const AgentConfig& agent, YamlValue& entry);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_TASK_SECTION_H_
