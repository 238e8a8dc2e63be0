#include "cli/client/await.h"

#include <algorithm>
#include <optional>
#include <thread>

#include "cli/output/progress.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::cli {
namespace {

// Progress needs few coordinates; the result is fetched whole once.
constexpr uint32_t kWatchedCoordinates = 1024;

bool IsCut(const v1::ClusterStatus& status) {
  return std::ranges::any_of(status.agents(), [](const v1::AgentStatus& agent) {
    return agent.dimension() > kWatchedCoordinates;
  });
}

bool IsAwaited(const v1::ClusterStatus& status, const AwaitFlags& flags) {
  return status.state() == v1::STATE_CONVERGED ||
         (flags.partial && status.state() == v1::STATE_PARTIAL);
}

}  // namespace

void AwaitFlags::AddTo(Command& command) {
  const auto take = [this](std::string_view text) -> absl::Status {
    PUSHSUM_ASSIGN_OR_RETURN(timeout, config::ParseDuration(text));
    timeout_is_default = false;
    return absl::OkStatus();
  };
  command.Parsed("--timeout DURATION", take, "Give up after this long",
                 config::FormatDuration(timeout));
  result.AddTo(command);
}

absl::Status AwaitAnswer(const Client& client, const AwaitFlags& flags,
                         const std::atomic<bool>* cancelled,
                         const std::atomic<Duration>* excused) {
  const auto answered = [&](const v1::ClusterStatus& status) {
    return IsAwaited(status, flags);
  };
  const auto make_whole = [&](v1::ClusterStatus& status) -> absl::Status {
    if (flags.result.max_coordinates() == 0 && IsCut(status)) {
      PUSHSUM_ASSIGN_OR_RETURN(status, client.Status(0));
    }
    return absl::OkStatus();
  };

  std::optional<v1::ClusterStatus> last;
  absl::Status fetched;
  Progress progress(stderr);
  const auto see = [&](const v1::ClusterStatus& status) {
    last = status;
    if (answered(status) || status.hopeless()) fetched = make_whole(*last);
    if (answered(*last) || last->hopeless()) return false;
    progress.Show(status);
    return true;
  };
  const Instant begun = Now();
  Duration allowed = flags.timeout;
  absl::Status followed;
  while (true) {
    followed = client.Follow({.max_coordinates = kWatchedCoordinates,
                              .deadline = begun + allowed,
                              .cancelled = cancelled},
                             see);
    if (!absl::IsDeadlineExceeded(followed) || !flags.timeout_is_default ||
        excused == nullptr) {
      break;
    }
    const Duration longer =
        flags.timeout +
        std::chrono::floor<std::chrono::seconds>(excused->load());
    if (longer <= allowed) break;
    allowed = longer;
  }
  progress.Clear();
  if (cancelled != nullptr && *cancelled)
    return absl::CancelledError("interrupted");

  const std::string limit = config::FormatDuration(allowed);
  if (absl::IsDeadlineExceeded(followed)) {
    if (!last) {
      return absl::DeadlineExceededError("no word from the coordinator in " +
                                         limit);
    }
    fetched = make_whole(*last);
  } else {
    PUSHSUM_RETURN_IF_ERROR(followed);
  }
  PUSHSUM_RETURN_IF_ERROR(fetched);
  PUSHSUM_RETURN_IF_ERROR(ShowResult(*last, flags.result));
  return answered(*last) ? absl::OkStatus() : NotConverged(*last, limit);
}

absl::Status AwaitAgent(const AgentClient& agent, const AwaitFlags& flags) {
  const Instant deadline = Now() + flags.timeout;
  const std::string limit = config::FormatDuration(flags.timeout);
  // The agent may not have heard yet of a change that was just made elsewhere.
  v1::AnswerRequest fresh;
  fresh.set_fresh(true);
  fresh.set_max_coordinates(1);
  absl::Status heard = agent.GetAnswer(fresh, flags.timeout).status();
  while (true) {
    PUSHSUM_ASSIGN_OR_RETURN(const v1::ClusterStatus view,
                             agent.View(flags.result.max_coordinates()));
    const bool stalled = view.state() == v1::STATE_STALLED;
    const bool answered = heard.ok() && IsAwaited(view, flags);
    // A stall that is not hopeless may pass, as when an agent comes back.
    const bool may_pass = stalled || view.agents(0).has_answer();
    const bool failed =
        !heard.ok() && !(absl::IsFailedPrecondition(heard) && may_pass);
    if (answered || failed || view.hopeless() || Now() >= deadline) {
      // An earlier answer must not be shown as if it were the awaited one.
      if (!heard.ok() && IsAwaited(view, flags)) return heard;
      PUSHSUM_RETURN_IF_ERROR(ShowAgentView(view, flags.result));
      if (answered) return absl::OkStatus();
      return failed && !view.hopeless() ? heard : NotConverged(view, limit);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (heard.ok()) continue;
    const absl::Status again =
        agent.GetAnswer(fresh, deadline - Now()).status();
    if (!absl::IsDeadlineExceeded(again)) heard = again;
  }
}

}  // namespace pushsum::cli
