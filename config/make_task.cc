#include "config/make_task.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "config/values.h"
#include "core/average.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

absl::StatusOr<std::vector<double>> InputOf(const Cluster& cluster,
                                            const AgentConfig& agent) {
  if (!agent.input.empty()) return agent.input;
  if (!agent.input_file.empty()) return ReadInputFile(agent.input_file);
  return absl::InvalidArgumentError(absl::StrCat(
      cluster.path, ": agent '", agent.id,
      "' has no input; give it `input`, add an `inputs` table, or start it "
      "with pushsum-agentd --input"));
}

const char* AlgorithmName(Algorithm algorithm) {
  if (algorithm == Algorithm::kPlain) return "plain";
  return algorithm == Algorithm::kRobust ? "robust" : "convergent";
}

}  // namespace

absl::Status SurveyData(Cluster& cluster) {
  return MakeTasks(cluster).status();
}

absl::StatusOr<std::unique_ptr<Task>> MakeTask(const Cluster& cluster,
                                               uint32_t agent,
                                               const CostDialer& /*dial*/) {
  const AgentConfig& own = cluster.agents[agent];
  PUSHSUM_ASSIGN_OR_RETURN(auto input, InputOf(cluster, own));
  return std::make_unique<Average>(std::move(input), own.weight,
                                   ToleranceOf(cluster.task));
}

absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeTasks(
    const Cluster& cluster, const CostDialer& dial) {
  std::vector<std::unique_ptr<Task>> tasks(cluster.agents.size());
  for (uint32_t i = 0; i < tasks.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(tasks[i], MakeTask(cluster, i, dial));
  }
  return tasks;
}

double ToleranceOf(const TaskConfig& task) {
  return task.tolerance.value_or(1e-9);
}

std::string DescribeTask(const Cluster& cluster) {
  return absl::StrCat("average, ", AlgorithmName(cluster.protocol.algorithm),
                      ", tolerance ", FormatNumber(ToleranceOf(cluster.task)));
}

std::string ExplainMethod(const Cluster& /*cluster*/) { return ""; }

}  // namespace pushsum::config
