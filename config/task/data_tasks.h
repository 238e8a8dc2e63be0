// The tasks that minimize a loss on data.

#ifndef PUSHSUM_CONFIG_TASK_DATA_TASKS_H_
#define PUSHSUM_CONFIG_TASK_DATA_TASKS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "core/task.h"

namespace pushsum::config {

// Whether each agent's task is a SurveyedFit, rather than a method on gossip.
bool FitsAfterSurvey(const Cluster& cluster, std::optional<uint32_t> only);

// The SurveyedFit of every agent, or of just one.
absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeSurveyedFits(
    const Cluster& cluster, std::optional<uint32_t> only);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TASK_DATA_TASKS_H_
