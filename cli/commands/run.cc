// pushsum run.

#include <atomic>
#include <csignal>
#include <future>
#include <memory>

#include "cli/client/await.h"
#include "cli/commands/commands.h"
#include "cli/launch/launcher.h"
#include "config/task/make_task.h"
#include "core/status_macros.h"
#include "runtime/process.h"

namespace pushsum::cli {
namespace {

absl::Status RunCluster(const LaunchFlags& launch, const AwaitFlags& wait) {
  HoldSignals();
  RaiseFileLimit();
  Launcher launcher(launch);
  PUSHSUM_RETURN_IF_ERROR(launcher.Launch());
  PUSHSUM_RETURN_IF_ERROR(config::CheckRunsAlone(launcher.cluster()));
  ExplainChoices(launcher.cluster());
  PUSHSUM_ASSIGN_OR_RETURN(
      const Client client,
      Client::Open({launcher.book().coordinator.address, launch.tls_dir}));

  std::atomic<bool> cancelled = false;
  std::atomic<Duration> taken_by_others{};
  std::future<absl::Status> answer = std::async(std::launch::async, [&] {
    return AwaitAnswer(client, wait, &cancelled, &taken_by_others);
  });
  absl::Status trouble;
  while (trouble.ok() && answer.wait_for(std::chrono::milliseconds(20)) !=
                             std::future_status::ready) {
    taken_by_others = launcher.children().MindOtherWork();
    const int signal = WaitForSignal(Duration(0));
    if (const auto exit = launcher.children().Reap()) {
      trouble = absl::AbortedError(absl::StrCat(exit->name, " ", exit->how));
    } else if (signal != 0 && signal != SIGCHLD) {
      trouble = absl::CancelledError("interrupted");
    }
  }
  cancelled = true;
  std::fflush(stdout);
  launcher.children().Kill();
  trouble.Update(answer.get());
  return trouble;
}

}  // namespace

void AddRun(Command& program) {
  Command command = program.Sub(
      "run", "Start real daemons, wait for the answer, print it and stop them",
      "pushsum run cluster.yaml\npushsum run cluster.yaml --timeout 5m --json");
  auto launch = std::make_shared<LaunchFlags>();
  auto wait = std::make_shared<AwaitFlags>();
  wait->AddTo(command);
  launch->AddTo(command);
  command.Action([=] { return RunCluster(*launch, *wait); });
}

}  // namespace pushsum::cli
