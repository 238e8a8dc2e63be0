#include "agentd/state_keeper.h"

#include <algorithm>
#include <ctime>
#include <random>
#include <utility>

#include "core/status_macros.h"
#include "net/numbers.h"
#include "runtime/log.h"

namespace pushsum::agentd {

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
  Task& task = *setup.task;
  v1::StoredState next = state_;
  next.set_cluster(setup.cluster);
  next.set_incarnation(NextIncarnation(state_.incarnation(), std::time(nullptr),
                                       std::random_device()()));
  setup.options.agent.incarnation = next.incarnation();

  const bool same_input = std::ranges::equal(task.input(), configured_input());
  next.mutable_configured_input()->Assign(task.input().begin(),
                                          task.input().end());
  if (!next.input().empty() &&
      !(same_input && task.SetInput(net::AsSpan(next.input())).ok())) {
    Log(Level::kInfo, "input",
        "the configured input has changed, and replaces the one last set");
    next.clear_input();
  }

  if (next.task() != setup.task_line) next.clear_progress();
  next.set_task(setup.task_line);
  if (!next.progress().empty())
    task.RestoreProgress(net::AsSpan(next.progress()));
  return Commit(std::move(next));
}

absl::Status StateKeeper::RememberInput(std::span<const double> input,
                                        bool configured) {
  v1::StoredState next = state_;
  next.clear_input();
  (configured ? next.mutable_configured_input() : next.mutable_input())
      ->Assign(input.begin(), input.end());
  return Commit(std::move(next));
}

absl::Status StateKeeper::RememberProgress(
    const std::vector<double>& progress) {
  if (std::ranges::equal(progress, state_.progress())) return absl::OkStatus();
  v1::StoredState next = state_;
  next.mutable_progress()->Assign(progress.begin(), progress.end());
  return Commit(std::move(next));
}

std::span<const double> StateKeeper::configured_input() const {
  return net::AsSpan(state_.configured_input());
}

absl::Status StateKeeper::Commit(v1::StoredState next) {
  if (folder_) PUSHSUM_RETURN_IF_ERROR(folder_->Save(next));
  state_ = std::move(next);
  return absl::OkStatus();
}

}  // namespace pushsum::agentd
