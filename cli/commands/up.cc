// pushsum up.

#include <csignal>
#include <future>
#include <memory>

#include "cli/commands/commands.h"
#include "cli/launch/launcher.h"
#include "cli/output/result.h"
#include "cli/output/text.h"
#include "core/status_macros.h"
#include "net/rpc/server.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"
#include "runtime/mutex.h"
#include "runtime/process.h"

namespace pushsum::cli {
namespace {

// Hands Admin.Reload over to the main thread, which alone may start processes.
class ReloadDesk {
 public:
  absl::Status Ask() {
    std::future<absl::Status> answer;
    {
      const MutexLock lock(mutex_);
      if (closed_) return absl::UnavailableError("the cluster is stopping");
      answer = waiting_.emplace_back().get_future();
    }
    return answer.get();
  }

  void Answer(Launcher& launcher) {
    const MutexLock lock(mutex_);
    for (auto& asker : waiting_) asker.set_value(launcher.Launch());
    waiting_.clear();
  }

  void Close() {
    const MutexLock lock(mutex_);
    closed_ = true;
    for (auto& asker : waiting_)
      asker.set_value(absl::CancelledError("stopping"));
    waiting_.clear();
  }

 private:
  Mutex mutex_;
  std::vector<std::promise<absl::Status>> waiting_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

net::Json DescribeLaunch(Launcher& launcher) {
  const net::AddressBook& book = launcher.book();
  const auto pid = [&](const net::Identity& identity) {
    return launcher.children().pid(identity.Describe());
  };
  net::Json json = {{"coordinator", book.coordinator.address},
                    {"dashboard", book.dashboard.empty()
                                      ? net::Json()
                                      : net::Json("http://" + book.dashboard)},
                    {"agents", net::Json::array()},
                    {"coordinator_pid", pid(net::Identity::Coordinator())},
                    {"coordinator_metrics", book.coordinator.metrics}};
  for (const config::AgentConfig& agent : launcher.cluster().agents) {
    const config::Endpoint& endpoint = book.agents.at(agent.id);
    json["agents"].push_back({{"id", agent.id},
                              {"address", endpoint.address},
                              {"pid", pid(net::Identity::Agent(agent.id))},
                              {"metrics", endpoint.metrics}});
  }
  if (!book.proxy.address.empty()) {
    json["proxy"] = book.proxy.address;
    json["proxy_pid"] = pid(net::Identity::Proxy());
    json["proxy_metrics"] = book.proxy.metrics;
  }
  return json;
}

std::string LaunchTable(const net::Json& launch) {
  std::vector<std::vector<std::string>> rows = {{"program", "address", "pid"}};
  for (const net::Json& agent : launch["agents"]) {
    rows.push_back({"agent " + agent["id"].get<std::string>(), agent["address"],
                    agent["pid"].dump()});
  }
  for (const std::string name : {"proxy", "coordinator"}) {
    if (!launch.contains(name)) continue;
    rows.push_back({name, launch[name], launch[name + "_pid"].dump()});
  }
  if (!launch["dashboard"].is_null())
    rows.push_back({"dashboard", launch["dashboard"]});
  return FormatTable(rows) +
         "\nTry `pushsum watch` or `pushsum status` in another terminal. "
         "Ctrl-C "
         "stops the cluster.\n";
}

void Supervise(Launcher& launcher, ReloadDesk& desk) {
  for (int signal = 0; signal == 0 || signal == SIGCHLD;
       signal = WaitForSignal(std::chrono::milliseconds(100))) {
    while (const auto exit = launcher.children().Reap()) {
      Log(Level::kWarning, "child", exit->name, " ", exit->how);
    }
    launcher.children().MindOtherWork();
    desk.Answer(launcher);
  }
}

absl::Status BringUp(const LaunchFlags& flags, bool json) {
  if (!flags.coordinator.empty() && !net::IsLoopback(flags.coordinator)) {
    return absl::InvalidArgumentError(
        "--coordinator takes a loopback address, such as 127.0.0.1:7310");
  }
  ConfigureLog(flags.log);
  HoldSignals();
  RaiseFileLimit();
  ReloadDesk desk;
  net::ServerOptions options;
  options.listen = "127.0.0.1:0";
  options.reload = [&] { return desk.Ask(); };
  PUSHSUM_ASSIGN_OR_RETURN(options.security,
                           net::Security::Load({.tls_dir = flags.tls_dir},
                                               net::Identity::Operator()));
  PUSHSUM_ASSIGN_OR_RETURN(const auto server, net::Server::Start(options));

  Launcher launcher(flags, server->address());
  absl::Status launched = launcher.Launch();
  if (launched.ok()) {
    ExplainChoices(launcher.cluster());
    const net::Json launch = DescribeLaunch(launcher);
    Print(json ? net::ToText(launch) + "\n" : LaunchTable(launch));
    std::fflush(stdout);
    Supervise(launcher, desk);
  }
  desk.Close();
  return launched;
}

}  // namespace

void AddUp(Command& program) {
  Command command =
      program.Sub("up", "Start real daemons, and keep them until interrupted",
                  "pushsum up cluster.yaml\n"
                  "pushsum up cluster.yaml --json --coordinator 127.0.0.1:0 "
                  "--state-dir state");
  auto flags = std::make_shared<LaunchFlags>();
  auto json = std::make_shared<bool>();
  flags->stays = true;
  command.Flag(
      "--json", *json,
      "Print the addresses as one line of JSON once every daemon is listening");
  command.Option(
      "--coordinator HOST:PORT", flags->coordinator,
      "Where the coordinator listens: 127.0.0.1:7300 by default, and "
      "port 0 is any free one");
  command.Option(
      "--dashboard HOST:PORT", flags->dashboard,
      "Where the dashboard listens, or off: 127.0.0.1:7380 by default");
  command.Repeated("--dashboard-url URL", flags->dashboard_urls,
                   "Where a reverse proxy serves the dashboard; may be "
                   "repeated");
  command.Option("--token-file FILE", flags->token_file,
                 "Holds the token that the dashboard's controls ask for");
  command.Option("--state-dir DIR", flags->state_dir,
                 "Give each agent a state folder in here");
  flags->AddTo(command);
  command.Action([=] { return BringUp(*flags, *json); });
}

}  // namespace pushsum::cli
