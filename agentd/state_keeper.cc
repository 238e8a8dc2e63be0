#include "agentd/state_keeper.h"

#include <algorithm>
#include <ctime>
#include <random>
#include <utility>

#include "core/status_macros.h"
#include "net/numbers.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::agentd {
namespace {

void ResumeInput(Setup& setup, v1::StoredState& state) {
  state.clear_readings();
  if (setup.resize && !state.input().empty() &&
      state.configured_input().empty())
    setup.task = setup.resize(state.input().size());
  Task& task = *setup.task;
  const bool same_input =
      std::ranges::equal(task.input(), state.configured_input());
  state.mutable_configured_input()->Assign(task.input().begin(),
                                           task.input().end());
  if (!state.input().empty() &&
      !(same_input && task.SetInput(net::AsSpan(state.input())).ok())) {
    Log(Level::kInfo, "input",
        "the configured input has changed, and replaces the one last set");
    state.clear_input();
  }
}

absl::Status ResumeReadings(Setup& setup, v1::StoredState& state) {
  state.clear_input();
  state.clear_configured_input();
  const Instant now = Now();
  setup.file_troubles = setup.sensors->Begin(state, setup.first_readings, now);
  setup.sensors->Store(state);
  return setup.task->SetInput(setup.sensors->readings().InputAt(now));
}

}  // namespace

absl::StatusOr<StateKeeper> StateKeeper::Open(const std::string& state_dir,
                                              const Setup& setup) {
  StateKeeper keeper;
  if (state_dir.empty()) return keeper;
  PUSHSUM_ASSIGN_OR_RETURN(keeper.folder_, StateFolder::Open(state_dir));
  PUSHSUM_ASSIGN_OR_RETURN(
      keeper.state_,
      keeper.folder_->Load(setup.cluster, setup.options.agent.id));
  return keeper;
}

absl::Status StateKeeper::BeginLife(Setup& setup) {
  v1::StoredState next = state_;
  next.set_cluster(setup.cluster);
  next.set_incarnation(NextIncarnation(state_.incarnation(), std::time(nullptr),
                                       std::random_device()()));
  setup.options.agent.incarnation = next.incarnation();

  if (setup.sensors) {
    PUSHSUM_RETURN_IF_ERROR(ResumeReadings(setup, next));
  } else {
    ResumeInput(setup, next);
  }

  if (next.task() != setup.task_line) next.clear_progress();
  next.set_task(setup.task_line);
  if (!next.progress().empty())
    setup.task->RestoreProgress(net::AsSpan(next.progress()));
  return Commit(std::move(next));
}

absl::Status StateKeeper::RememberInput(std::span<const double> input,
                                        bool configured) {
  v1::StoredState next = state_;
  next.clear_input();
  (configured ? next.mutable_configured_input() : next.mutable_input())
      ->Assign(input.begin(), input.end());
  return Commit(std::move(next),
                configured ? Saving::kWanted : Saving::kRequired);
}

absl::Status StateKeeper::RememberReadings(const Sensors& sensors,
                                           Saving saving) {
  v1::StoredState next = state_;
  sensors.Store(next);
  return Commit(std::move(next), saving);
}

absl::Status StateKeeper::RememberProgress(
    const std::vector<double>& progress) {
  if (!unsaved_ && std::ranges::equal(progress, state_.progress()))
    return absl::OkStatus();
  v1::StoredState next = state_;
  next.mutable_progress()->Assign(progress.begin(), progress.end());
  return Commit(std::move(next));
}

std::span<const double> StateKeeper::configured_input() const {
  return net::AsSpan(state_.configured_input());
}

absl::Status StateKeeper::Commit(v1::StoredState next, Saving saving) {
  if (folder_ && saving != Saving::kNeedless) {
    const absl::Status saved = folder_->Save(next);
    if (saving == Saving::kRequired) PUSHSUM_RETURN_IF_ERROR(saved);
    unsaved_ = !saved.ok();
  }
  state_ = std::move(next);
  return absl::OkStatus();
}

}  // namespace pushsum::agentd
