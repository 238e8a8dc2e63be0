// The `task` section of a cluster file, and each agent's part in it.

#ifndef PUSHSUM_CONFIG_TASK_H_
#define PUSHSUM_CONFIG_TASK_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace pushsum::config {

enum class TaskKind : uint8_t { kAverage, kMinimize, kDispatch };

struct TaskConfig {
  TaskKind kind = TaskKind::kAverage;
  double tolerance = 1e-9;

  // Facts about the pooled data: declared, given by flags, or found by
  // SurveyData.
  std::optional<size_t> features;
  std::vector<std::string> classes;
};

// What one agent brings to a `minimize` or `dispatch` task.
struct LocalProblem {};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TASK_H_
