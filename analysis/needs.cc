#include "analysis/needs.h"

#include <optional>

#include "config/method.h"
#include "config/task/make_task.h"
#include "config/task/sources.h"
#include "config/text/errors.h"
#include "core/status_macros.h"

namespace pushsum::analysis {
namespace {

using config::IsAbsentFile;

std::optional<Need> NeedOf(const config::Cluster& cluster, uint32_t index) {
  const config::TaskConfig& task = cluster.task;
  const config::AgentConfig& agent = cluster.agents[index];
  if (task.kind == config::TaskKind::kMinimize &&
      task.source != config::CostSource::kDistance) {
    if (task.source == config::CostSource::kService) return std::nullopt;
    if (!task.data_file.empty()) return std::nullopt;
    const std::string& file = agent.problem.data_file;
    if (file.empty()) return Need{index, "--data", ""};
    // Levels make it hard to declare `features`, so that is not asked for.
    const bool may_be_elsewhere = task.features || task.categorical.any();
    if (may_be_elsewhere && IsAbsentFile(file)) return Need{index, "", file};
    return std::nullopt;
  }
  if (task.kind == config::TaskKind::kSummary) {
    const std::vector<std::string> absent = config::AbsentFilesOf(agent);
    if (absent.empty()) return std::nullopt;
    return Need{index, "", absent[0]};
  }
  if (!agent.input.empty() || task.kind == config::TaskKind::kAllreduce)
    return std::nullopt;
  if (IsAbsentFile(agent.input_file)) return Need{index, "", agent.input_file};
  if (agent.input_file.empty() && agent.presence == config::Presence::kCounts &&
      task.kind != config::TaskKind::kDispatch) {
    return Need{index, "--input", ""};
  }
  return std::nullopt;
}

// Opens each agent's files apart from the others', as its daemon would.
absl::Status SurveyEachAlone(const config::Cluster& cluster,
                             const std::vector<Need>& needs) {
  if (cluster.task.kind == config::TaskKind::kMinimize) {
    PUSHSUM_RETURN_IF_ERROR(
        config::Place{cluster.path}.Locate(config::CheckMethod(cluster.task)));
  }
  auto need = needs.begin();
  for (uint32_t i = 0; i < cluster.agents.size(); ++i) {
    if (need != needs.end() && need->agent == i) {
      ++need;
    } else {
      PUSHSUM_RETURN_IF_ERROR(config::MakeTask(cluster, i).status());
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Need>> SurveyWhatIsHere(config::Cluster& cluster) {
  std::vector<Need> needs;
  for (uint32_t i = 0; i < cluster.agents.size(); ++i) {
    if (const auto need = NeedOf(cluster, i)) needs.push_back(*need);
  }
  if (needs.empty()) {
    PUSHSUM_RETURN_IF_ERROR(config::SurveyData(cluster));
  } else if (cluster.task.kind == config::TaskKind::kDispatch) {
    config::Cluster here = cluster;
    for (const Need& need : needs) here.agents[need.agent].input_file.clear();
    PUSHSUM_RETURN_IF_ERROR(config::SurveyData(here));
  } else {
    PUSHSUM_RETURN_IF_ERROR(SurveyEachAlone(cluster, needs));
  }
  return needs;
}

}  // namespace pushsum::analysis
