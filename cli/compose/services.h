// The file that Docker reads: compose.yaml, or stack.yaml for a swarm.

#ifndef PUSHSUM_CLI_COMPOSE_SERVICES_H_
#define PUSHSUM_CLI_COMPOSE_SERVICES_H_

#include <string>

#include "absl/status/statusor.h"
#include "cli/compose/plan.h"

namespace pushsum::cli {

// How the file begins, and so how to tell it from one that a user wrote.
inline constexpr char kServicesMark[] = "# Written by `pushsum compose`";

// It expects files/shared/cluster.yaml beside it, and each container's own
// files in files/NAME. Fails for a file that a swarm cannot carry.
absl::StatusOr<std::string> WriteServices(const ContainerPlan& plan,
                                          const ComposeOptions& options);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_COMPOSE_SERVICES_H_
