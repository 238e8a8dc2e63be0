// Whether this machine can hold a whole cluster.

#ifndef PUSHSUM_CLI_LAUNCH_CAPACITY_H_
#define PUSHSUM_CLI_LAUNCH_CAPACITY_H_

#include "absl/status/status.h"
#include "config/cluster.h"

namespace pushsum::cli {

// Compares what its processes need with the memory, threads and files on hand.
absl::Status CheckCapacity(const config::Cluster& cluster);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_LAUNCH_CAPACITY_H_
