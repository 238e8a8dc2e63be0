// The keys that a dispatch adds to each agent: its demand and its generators.

#ifndef PUSHSUM_CONFIG_FILE_DISPATCH_SECTION_H_
#define PUSHSUM_CONFIG_FILE_DISPATCH_SECTION_H_

#include "absl/status/status.h"
#include "config/cluster.h"
#include "config/yaml/writer.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

absl::Status ReadAgentDispatch(const Yaml& entry, LocalProblem& problem);
void WriteAgentDispatch(const LocalProblem& problem, YamlValue& entry);

// Checks what needs the whole cluster. `root` is the whole file.
absl::Status CheckDispatch(const Yaml& root, const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_DISPATCH_SECTION_H_
