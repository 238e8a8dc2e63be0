// The `faults` section of a cluster file.

#ifndef PUSHSUM_CONFIG_FILE_FAULTS_SECTION_H_
#define PUSHSUM_CONFIG_FILE_FAULTS_SECTION_H_

#include "absl/status/status.h"
#include "config/cluster.h"
#include "config/file/roster.h"
#include "config/yaml/yaml.h"

namespace pushsum::config {

// Adds to the losses that the topology file gave, if any. The cluster's links
// are final and the roster is closed.
absl::Status ReadFaultsSection(const Yaml& faults, Roster& roster,
                               Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_FILE_FAULTS_SECTION_H_
