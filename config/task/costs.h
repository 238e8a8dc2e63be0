// From a cluster's description to its agents' inputs and costs.

#ifndef PUSHSUM_CONFIG_TASK_COSTS_H_
#define PUSHSUM_CONFIG_TASK_COSTS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/task/make_task.h"
#include "core/optimize/cost.h"

namespace pushsum::config {

// An agent's input, from the cluster file or else from its input file.
absl::StatusOr<std::vector<double>> InputOf(const Cluster& cluster,
                                            const AgentConfig& agent);

struct Costs {
  // The cluster's task, with what the data says about it filled in.
  TaskConfig task;
  size_t dimension = 0;  // Of x.
  // For each agent asked about.
  std::vector<std::shared_ptr<Cost>> costs;
};

// The costs in a `minimize` task of every agent, or of just one.
absl::StatusOr<Costs> MakeCosts(const Cluster& cluster,
                                std::optional<uint32_t> only,
                                const CostDialer& dial);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TASK_COSTS_H_
