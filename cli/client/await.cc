#include "cli/client/await.h"

#include <algorithm>
#include <optional>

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

}  // namespace

void AwaitFlags::AddTo(Command& command) {
  command.Option("--timeout DURATION", timeout, "Give up after this long");
  result.AddTo(command);
}

absl::Status AwaitAnswer(const Client& client, const AwaitFlags& flags,
                         const std::atomic<bool>* cancelled) {
  const auto answered = [&](const v1::ClusterStatus& status) {
    return status.state() == v1::STATE_CONVERGED ||
           (flags.partial && status.state() == v1::STATE_PARTIAL);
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
  const absl::Status followed =
      client.Follow({.max_coordinates = kWatchedCoordinates,
                     .deadline = Now() + flags.timeout,
                     .cancelled = cancelled},
                    [&](const v1::ClusterStatus& status) {
                      last = status;
                      if (answered(status) || status.hopeless())
                        fetched = make_whole(*last);
                      if (answered(*last) || last->hopeless()) return false;
                      progress.Show(status);
                      return true;
                    });
  progress.Clear();
  if (cancelled != nullptr && *cancelled)
    return absl::CancelledError("interrupted");

  const std::string limit = config::FormatDuration(flags.timeout);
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

}  // namespace pushsum::cli
