#include "config/task/data_tasks.h"

#include <utility>

#include "config/data/shards.h"
#include "config/data/surveyed_fit.h"
#include "config/method.h"
#include "core/status_macros.h"

namespace pushsum::config {

bool FitsAfterSurvey(const Cluster& cluster, std::optional<uint32_t> only) {
  const TaskConfig& task = cluster.task;
  if (task.features || !RunsOnTree(task)) return RunsOnTree(task);
  TaskConfig widest = task;
  widest.features = kMaxFeatures;
  if (RunsOnTree(widest) || !KeyThatNeedsSurvey(task).empty()) return true;
  // With very many features, `auto` would turn to gossip. That can only work if
  // the files here show how many there are.
  const absl::StatusOr<Shards> shards = LoadShards(cluster, only);
  return !shards.ok() || RunsOnTree(shards->task);
}

absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeSurveyedFits(
    const Cluster& cluster, std::optional<uint32_t> only) {
  PUSHSUM_ASSIGN_OR_RETURN(std::vector<Shard> shards,
                           ReadShards(cluster, only));
  const auto rules =
      std::make_shared<const SchemaRules>(SchemaRules{.task = cluster.task});
  const auto make_method = [rules](const Schema& schema, Rows rows) {
    return MakeFitTask(std::move(rows), WithSchema(rules->task, schema));
  };
  std::vector<std::unique_ptr<Task>> tasks;
  tasks.reserve(shards.size());
  for (Shard& shard : shards) {
    tasks.push_back(std::make_unique<SurveyedFit>(
        Survey(std::move(shard), rules), MethodTolerance(cluster.task),
        make_method));
  }
  return tasks;
}

}  // namespace pushsum::config
