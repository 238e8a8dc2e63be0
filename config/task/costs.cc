#include "config/task/costs.h"

#include <span>
#include <utility>

#include "config/data/shards.h"
#include "config/method.h"
#include "config/table/input_file.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/optimize/data_cost.h"
#include "core/optimize/distance_cost.h"
#include "core/optimize/vectors.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

absl::StatusOr<Costs> MakeDataCosts(const Cluster& cluster,
                                    std::optional<uint32_t> only) {
  PUSHSUM_ASSIGN_OR_RETURN(Shards shards, LoadShards(cluster, only));
  const TaskConfig& task = shards.task;
  Costs made = {
      task, *task.features + (task.regularizer.intercept ? 1 : 0), {}};
  for (Rows& rows : shards.rows) {
    made.costs.push_back(
        std::make_shared<DataCost>(std::move(rows), task.loss));
  }
  return made;
}

absl::Status AddDistanceCost(const Cluster& cluster, const AgentConfig& agent,
                             Costs& made) {
  PUSHSUM_ASSIGN_OR_RETURN(auto point, InputOf(cluster, agent));
  if (made.costs.empty()) made.dimension = point.size();
  if (point.size() != made.dimension || point.size() > kMaxFeatures ||
      !AllUnder(point, kLargestDatum)) {
    return Place{cluster.path}.Error(
        "the input of ", Quoted(agent.id), " does not suit the distance loss; ",
        "give all agents equally many numbers, at most ", kMaxFeatures,
        ", each smaller in size than ", kLargestDatum);
  }
  made.costs.push_back(
      std::make_shared<DistanceCost>(std::move(point), agent.weight));
  return absl::OkStatus();
}

absl::Status AddServiceCost(const Cluster& cluster, const AgentConfig& agent,
                            const CostDialer& dial, Costs& made) {
  if (agent.problem.cost_service.empty()) {
    return Place{cluster.path}.Error(
        "agent ", Quoted(agent.id),
        " has no cost; give it `cost-service: HOST:PORT`");
  }
  if (!dial) {
    return Place{cluster.path}.Error(
        "this command does not call cost services; use `pushsum run`");
  }
  made.dimension = cluster.task.features.value_or(1);
  made.costs.push_back(dial(agent.problem.cost_service));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<double>> InputOf(const Cluster& cluster,
                                            const AgentConfig& agent) {
  if (!agent.input.empty()) return agent.input;
  if (!agent.input_file.empty()) return ReadInputFile(agent.input_file);
  return Place{cluster.path}.Error(
      "agent ", Quoted(agent.id),
      " has no input; give it `input`, add an `inputs` table, or start it "
      "with pushsum-agentd --input",
      cluster.task.kind == TaskKind::kAverage
          ? ". If it is to have none, give it `relay: true`"
          : "");
}

absl::StatusOr<Costs> MakeCosts(const Cluster& cluster,
                                std::optional<uint32_t> only,
                                const CostDialer& dial) {
  const CostSource source = cluster.task.source;
  if (source == CostSource::kData) return MakeDataCosts(cluster, only);
  Costs made = {cluster.task, 0, {}};
  const std::span agents(cluster.agents);
  for (const AgentConfig& agent : only ? agents.subspan(*only, 1) : agents) {
    PUSHSUM_RETURN_IF_ERROR(source == CostSource::kDistance
                                ? AddDistanceCost(cluster, agent, made)
                                : AddServiceCost(cluster, agent, dial, made));
  }
  return made;
}

}  // namespace pushsum::config
