// From a cluster's description to one agent's task.

#ifndef PUSHSUM_CONFIG_TASK_MAKE_TASK_H_
#define PUSHSUM_CONFIG_TASK_MAKE_TASK_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "core/task.h"

namespace pushsum {
class Cost;
}  // namespace pushsum

namespace pushsum::config {

// Connects to the cost service at an address.
using CostDialer =
    std::function<std::shared_ptr<Cost>(const std::string& address)>;

// For a caller that sees every file: checks that each agent has its input or
// data, and fills in the task's `features` and `classes`.
absl::Status SurveyData(Cluster& cluster);

// Builds one agent's task, opening that agent's files alone. Without a dialer
// a cost service is an error.
absl::StatusOr<std::unique_ptr<Task>> MakeTask(const Cluster& cluster,
                                               uint32_t agent,
                                               const CostDialer& dial = {});

// Every agent's task, reading a shared data file once.
absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeTasks(
    const Cluster& cluster, const CostDialer& dial = {});

// The tolerance as given, or else the default of the task and its method.
double ToleranceOf(const TaskConfig& task);

// Refuses a task that has no result unless other programs take part.
absl::Status CheckRunsAlone(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TASK_MAKE_TASK_H_
