// Which method suits a `minimize` task, and which cannot solve it.

#ifndef PUSHSUM_CONFIG_METHOD_H_
#define PUSHSUM_CONFIG_METHOD_H_

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "config/task_config.h"
#include "core/cycle/tree_task.h"
#include "core/optimize/optimizer.h"
#include "core/optimize/rows.h"

namespace pushsum::config {

// A message holds up to five numbers for each feature.
inline constexpr size_t kMaxFeatures = 750'000;

// As the cluster file spells them, in the order of the enum.
std::vector<std::string> MethodNames();
std::string MethodName(Method method);

// The task's loss as the cluster file spells it, and all such names: those of
// Loss::Kind in order, then `distance` and `custom`.
std::string LossName(const TaskConfig& task);
std::vector<std::string> LossNames();

// The method that will run, which is never kAuto. Until `features` is known, it
// assumes that there are few.
Method ChosenMethod(const TaskConfig& task);

// Whether the chosen method runs on the tree, and not on gossip.
bool RunsOnTree(const TaskConfig& task);

// A sentence on why `auto` chose as it did, or on a step that is not used.
std::string WhyMethod(const TaskConfig& task);

// The coordinates of x, once the task has its `features` and `classes`.
size_t CountCoefficients(const TaskConfig& task);

// The first of the task's data keys that only the tree's survey can carry out,
// or empty if it has none.
std::string KeyThatNeedsSurvey(const TaskConfig& task);

// Refuses what the chosen method cannot solve, and says what would work. The
// caller adds the file and line.
absl::Status CheckMethod(const TaskConfig& task);

// One agent's task on the tree, or CheckMethod's refusal. The task must have
// its `features`, and its `classes` for the multinomial loss. The rows are as
// FitOptions asks.
absl::StatusOr<std::unique_ptr<TreeTask>> MakeFitTask(Rows rows,
                                                      const TaskConfig& task);

// The tolerance of a `minimize` task: as given, or its method's default.
double MethodTolerance(const TaskConfig& task);

// One agent's task on gossip. Requires a method that runs there.
std::unique_ptr<Task> MakeOptimizer(Method method, std::shared_ptr<Cost> cost,
                                    const OptimizerOptions& options);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_METHOD_H_
