// Loads a cluster file for a command, and warns of rows that could be misread.

#ifndef PUSHSUM_CLI_OUTPUT_DOUBTS_H_
#define PUSHSUM_CLI_OUTPUT_DOUBTS_H_

#include <string>

#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::cli {

// config::LoadCluster, which also logs each doubt about the files that the
// cluster names, including those input files that are on this machine.
absl::StatusOr<config::Cluster> LoadAndWarn(const std::string& path);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_DOUBTS_H_
