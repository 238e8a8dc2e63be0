#include "config/task/make_task.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "config/data/shards.h"
#include "config/method.h"
#include "config/task/costs.h"
#include "config/task/data_tasks.h"
#include "config/task/sources.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/allreduce/allreduce.h"
#include "core/dispatch/tree_dispatch.h"
#include "core/optimize/data_cost.h"
#include "core/optimize/dispatch.h"
#include "core/status_macros.h"
#include "core/summary/summary.h"

namespace pushsum::config {
namespace {

using Tasks = std::vector<std::unique_ptr<Task>>;

OptimizerOptions OptionsOfTask(const TaskConfig& task, size_t dimension) {
  return {.dimension = dimension,
          .regularizer = task.regularizer,
          .tolerance = ToleranceOf(task),
          // A step means something else to each method.
          .step = task.method == Method::kAuto ? std::nullopt : task.step,
          .rounds = task.rounds};
}

absl::StatusOr<Costs> MakeSolvableCosts(const Cluster& cluster,
                                        std::optional<uint32_t> only,
                                        const CostDialer& dial) {
  PUSHSUM_ASSIGN_OR_RETURN(Costs made, MakeCosts(cluster, only, dial));
  PUSHSUM_RETURN_IF_ERROR(Place{cluster.path}.Locate(CheckMethod(made.task)));
  return made;
}

std::unique_ptr<Task> DispatchOf(const Cluster& cluster,
                                 const LocalProblem& problem) {
  if (cluster.protocol.mixing == MixingKind::kTree) {
    return std::make_unique<TreeDispatch>(problem.generators, problem.demand,
                                          ToleranceOf(cluster.task));
  }
  std::optional<Generator> generator;
  if (!problem.generators.empty()) {
    const Unit& only = problem.generators[0];
    generator = {only.quadratic, only.linear, only.min, only.max};
  }
  return std::make_unique<Dispatch>(
      generator, problem.demand, OptionsOfTask(cluster.task, /*dimension=*/1));
}

absl::StatusOr<std::unique_ptr<Task>> MakeDispatch(const Cluster& cluster,
                                                   const AgentConfig& agent) {
  std::unique_ptr<Task> task = DispatchOf(cluster, agent.problem);
  if (agent.input.empty() && agent.input_file.empty()) return task;
  PUSHSUM_ASSIGN_OR_RETURN(const auto demand, InputOf(cluster, agent));
  const absl::Status taken = task->SetInput(demand);
  if (taken.ok()) return task;
  return Place{cluster.path}.Error("the demand of ", Quoted(agent.id), ": ",
                                   taken.message());
}

absl::StatusOr<Tasks> MakeTasksOnData(const Cluster& cluster,
                                      std::optional<uint32_t> only) {
  if (FitsAfterSurvey(cluster, only)) return MakeSurveyedFits(cluster, only);
  PUSHSUM_ASSIGN_OR_RETURN(Shards shards, LoadShards(cluster, only));
  const TaskConfig& task = shards.task;
  PUSHSUM_RETURN_IF_ERROR(Place{cluster.path}.Locate(CheckMethod(task)));
  OptimizerOptions options = OptionsOfTask(task, shards.schema.dimension());
  options.schema = std::make_shared<Schema>(std::move(shards.schema));
  Tasks tasks;
  for (Rows& rows : shards.rows) {
    tasks.push_back(MakeOptimizer(
        ChosenMethod(task),
        std::make_shared<DataCost>(std::move(rows), task.loss), options));
  }
  return tasks;
}

absl::StatusOr<Tasks> MakeTasksFor(const Cluster& cluster,
                                   std::optional<uint32_t> only,
                                   const CostDialer& dial) {
  if (cluster.task.kind == TaskKind::kAverage)
    return MakeAverages(cluster, only, ToleranceOf(cluster.task));
  if (cluster.task.kind == TaskKind::kSummary)
    return MakeSummaries(cluster, only);
  Tasks tasks;
  if (cluster.task.kind == TaskKind::kMinimize) {
    if (cluster.task.source == CostSource::kData) {
      return MakeTasksOnData(cluster, only);
    }
    PUSHSUM_ASSIGN_OR_RETURN(Costs made,
                             MakeSolvableCosts(cluster, only, dial));
    for (std::shared_ptr<Cost>& cost : made.costs) {
      tasks.push_back(MakeOptimizer(ChosenMethod(made.task), std::move(cost),
                                    OptionsOfTask(made.task, made.dimension)));
    }
    return tasks;
  }
  const std::span agents(cluster.agents);
  for (const AgentConfig& agent : only ? agents.subspan(*only, 1) : agents) {
    if (cluster.task.kind == TaskKind::kAllreduce) {
      tasks.push_back(
          std::make_unique<allreduce::Allreduce>(AgentKey(agent.id)));
    } else {
      PUSHSUM_ASSIGN_OR_RETURN(tasks.emplace_back(),
                               MakeDispatch(cluster, agent));
    }
  }
  return tasks;
}

}  // namespace

absl::Status SurveyData(Cluster& cluster) {
  if (cluster.task.kind == TaskKind::kMinimize &&
      cluster.task.source == CostSource::kData) {
    PUSHSUM_ASSIGN_OR_RETURN(TaskConfig task, SurveyFiles(cluster));
    PUSHSUM_RETURN_IF_ERROR(Place{cluster.path}.Locate(CheckMethod(task)));
    cluster.protocol.mixing =
        RunsOnTree(task) ? MixingKind::kTree : MixingKind::kGossip;
    cluster.task = std::move(task);
    return absl::OkStatus();
  }
  if (cluster.task.kind == TaskKind::kMinimize) {
    const auto dial_nothing = [](const std::string&) { return nullptr; };
    PUSHSUM_ASSIGN_OR_RETURN(const Costs made,
                             MakeSolvableCosts(cluster, {}, dial_nothing));
    cluster.task = made.task;
    return absl::OkStatus();
  }
  const auto generates = [](const AgentConfig& agent) {
    return !agent.problem.generators.empty();
  };
  if (cluster.task.kind == TaskKind::kDispatch &&
      std::ranges::none_of(cluster.agents, generates)) {
    return Place{cluster.path}.Error(
        "no agent has a generator; give one `generator: {quadratic: 0.004, "
        "linear: 2, min: 0, max: 200}`");
  }
  return MakeTasks(cluster).status();
}

absl::StatusOr<std::unique_ptr<Task>> MakeTask(const Cluster& cluster,
                                               uint32_t agent,
                                               const CostDialer& dial) {
  PUSHSUM_ASSIGN_OR_RETURN(Tasks tasks, MakeTasksFor(cluster, agent, dial));
  return std::move(tasks[0]);
}

absl::StatusOr<Tasks> MakeTasks(const Cluster& cluster,
                                const CostDialer& dial) {
  return MakeTasksFor(cluster, {}, dial);
}

absl::Status CheckRunsAlone(const Cluster& cluster) {
  if (cluster.task.kind != TaskKind::kAllreduce) return absl::OkStatus();
  return Place{cluster.path}.Error(
      "an allreduce has nothing to compute until programs give it arrays; "
      "start it with `pushsum up`, or with `pushsum.Cluster` in Python");
}

double ToleranceOf(const TaskConfig& task) {
  if (task.kind == TaskKind::kMinimize) return MethodTolerance(task);
  if (task.kind == TaskKind::kSummary) return Summary::kTolerance;
  return task.tolerance.value_or(1e-9);
}

}  // namespace pushsum::config
