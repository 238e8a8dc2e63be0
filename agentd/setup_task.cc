// The part of a setup that depends on the agent's input files, any of which may
// be absent or bad.

#include <algorithm>
#include <utility>

#include "agentd/setup.h"
#include "config/table/input_file.h"
#include "config/task/make_task.h"
#include "config/task/sources.h"
#include "core/average.h"
#include "core/status_macros.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::agentd {
namespace {

// The task starts with no readings. StateKeeper::BeginLife gives it them.
void OpenSensors(const config::TaskConfig& task, config::AgentConfig& own,
                 Setup& setup) {
  for (const config::ReadingsFile& file :
       setup.sensors.emplace(task, own).files())
    setup.first_readings.push_back(
        setup.files.emplace_back(file.path).ReadFirst(Now()));
  own.input_file.clear();
  own.field_files.clear();
}

// Makes the task with what the file holds, or says why not.
absl::Status StartFromFile(config::Cluster& cluster, uint32_t self,
                           const config::CostDialer& dial, Setup& setup) {
  FileWatch& file = setup.files[0];
  PUSHSUM_ASSIGN_OR_RETURN(const std::string text, file.ReadFirst(Now()).text);
  if (const auto doubt = config::DoubtAboutInputFile(text, file.path()))
    Log(Level::kWarning, "header", *doubt);
  PUSHSUM_ASSIGN_OR_RETURN(cluster.agents[self].input,
                           config::ParseInputFile(text, file.path()));
  PUSHSUM_ASSIGN_OR_RETURN(
      setup.task,
      config::Place{file.path()}.Locate(config::MakeTask(cluster, self, dial)));
  return absl::OkStatus();
}

void AllowResizing(const config::Cluster& cluster,
                   const config::AgentConfig& own, Setup& setup) {
  const auto is_private = [](const config::AgentConfig& agent) {
    return agent.input.empty();
  };
  if (cluster.task.kind != config::TaskKind::kAverage ||
      !std::ranges::all_of(cluster.agents, is_private))
    return;
  const double weight =
      own.presence == config::Presence::kRelay ? 0 : own.weight;
  setup.resize = [weight,
                  tolerance = setup.task->tolerance()](size_t dimension) {
    return std::make_unique<Average>(
        Average::WithoutInput(dimension, weight, tolerance));
  };
}

}  // namespace

absl::Status SetUpTask(config::Cluster& cluster, uint32_t self,
                       const config::CostDialer& dial, Setup& setup) {
  config::AgentConfig& own = cluster.agents[self];
  if (cluster.task.kind == config::TaskKind::kSummary) {
    OpenSensors(cluster.task, own, setup);
  } else if (!own.input_file.empty()) {
    setup.files.emplace_back(std::exchange(own.input_file, ""));
    absl::Status& trouble = setup.file_troubles.emplace_back();
    if (own.input.empty()) {
      trouble = StartFromFile(cluster, self, dial, setup);
      if (trouble.ok()) return trouble;
      // This is no fault of the configuration, so a supervisor should try
      // again.
      if (cluster.task.source == config::CostSource::kDistance)
        return absl::UnavailableError(trouble.message());
      own.input.clear();
      own.presence = config::Presence::kAwaits;
    }
  }
  PUSHSUM_ASSIGN_OR_RETURN(setup.task, config::MakeTask(cluster, self, dial));
  AllowResizing(cluster, own, setup);
  return absl::OkStatus();
}

}  // namespace pushsum::agentd
