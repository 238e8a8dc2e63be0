#include "cli/launch/launcher.h"

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "cli/launch/capacity.h"
#include "cli/output/doubts.h"
#include "config/task/make_task.h"
#include "core/status_macros.h"
#include "net/daemon/daemon.h"
#include "runtime/clock.h"
#include "runtime/process.h"

namespace pushsum::cli {
namespace {

using Role = net::Identity::Role;

constexpr char kFreePort[] = "127.0.0.1:0";

// Long enough for an agent to read a large data file on a busy machine.
constexpr Duration kTimeToListen = std::chrono::minutes(5);

std::string FirstOf(std::initializer_list<std::string> choices) {
  for (const std::string& choice : choices) {
    if (!choice.empty()) return choice;
  }
  return "";
}

std::string IfLoopback(const std::string& address) {
  return net::IsLoopback(address) ? address : "";
}

// The proxy works as hard as all agents together, and with an equal share of a
// busy machine it would fall far behind. Each step is a factor of 1.25.
int AgentNiceness(const config::Cluster& cluster) {
  if (!cluster.faults) return 0;
  return static_cast<int>(std::log(cluster.agents.size()) / std::log(1.25));
}

std::string PortOf(const std::string& address) {
  return address.substr(address.rfind(':') + 1);
}

std::set<std::string> NamedPorts(const config::Cluster& cluster) {
  std::set<std::string> ports = {PortOf(cluster.dashboard)};
  const auto add = [&](const config::Endpoint& endpoint) {
    ports.insert({PortOf(IfLoopback(endpoint.address)),
                  PortOf(IfLoopback(endpoint.metrics))});
  };
  add(cluster.coordinator);
  add(cluster.proxy);
  for (const config::AgentConfig& agent : cluster.agents) add(agent.endpoint);
  return ports;
}

}  // namespace

void LaunchFlags::AddTo(Command& command) {
  command.Argument("FILE", file, "The cluster file");
  command.Option("--tls DIR", tls_dir,
                 "Use mutual TLS, with the folder that `pushsum certs` made");
  net::AddLogFlags(command, log);
}

Launcher::Launcher(LaunchFlags flags, std::string own_address)
    : flags_(std::move(flags)) {
  book_.launcher = std::move(own_address);
}

Launcher::~Launcher() {
  children_.Stop();
  std::error_code ignored;
  if (!folder_.empty()) std::filesystem::remove_all(folder_, ignored);
}

absl::Status Launcher::Launch() {
  PUSHSUM_ASSIGN_OR_RETURN(config::Cluster cluster, LoadAndWarn(flags_.file));
  PUSHSUM_RETURN_IF_ERROR(CheckCapacity(cluster));
  PUSHSUM_RETURN_IF_ERROR(config::SurveyData(cluster));
  const net::AddressBook before = book_;
  const absl::StatusOr<std::vector<Plan>> plans = PlaceAll(cluster);
  if (absl::Status placed = plans.ok() ? WriteBook() : plans.status();
      !placed.ok()) {
    book_ = before;
    return placed;
  }
  cluster_ = std::move(cluster);
  const absl::Cleanup release = [this] { children_.Release(); };
  for (const Plan& plan : *plans) {
    PUSHSUM_RETURN_IF_ERROR(children_.Start(
        plan.identity.Describe(), CommandLine(plan.identity),
        plan.identity.role == Role::kAgent ? AgentNiceness(cluster_) : 0));
  }
  for (const Plan& plan : *plans) PUSHSUM_RETURN_IF_ERROR(AwaitListening(plan));
  return absl::OkStatus();
}

absl::StatusOr<std::string> Launcher::Reserve(const std::string& wanted) {
  PUSHSUM_ASSIGN_OR_RETURN(net::ReservedPort port,
                           net::ReservePort(FirstOf({wanted, kFreePort})));
  reserved_[port.address] = std::move(port.socket);
  return port.address;
}

absl::Status Launcher::Place(const net::Identity& identity,
                             const config::Endpoint& wanted,
                             const std::string& usual,
                             config::Endpoint& endpoint,
                             std::vector<Plan>& plans) {
  if (!endpoint.address.empty()) return absl::OkStatus();
  const std::string named = flags_.stays ? IfLoopback(wanted.address) : "";
  // On its usual port, a program that is started by hand finds the others.
  if (named.empty() && usual_ports_ && !reserved_.contains(usual) &&
      !named_ports_.contains(PortOf(usual))) {
    endpoint.address = Reserve(usual).value_or("");
  }
  if (endpoint.address.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(endpoint.address, Reserve(named));
  }
  if (flags_.stays) {
    PUSHSUM_ASSIGN_OR_RETURN(endpoint.metrics,
                             Reserve(IfLoopback(wanted.metrics)));
  }
  plans.push_back({identity, endpoint.address});
  return absl::OkStatus();
}

absl::Status Launcher::PlaceCoordinator(const config::Cluster& cluster,
                                        std::vector<Plan>& plans) {
  if (!book_.coordinator.address.empty()) return absl::OkStatus();
  config::Endpoint wanted = cluster.coordinator;
  wanted.address = FirstOf({flags_.coordinator, IfLoopback(wanted.address),
                            net::kDefaultCoordinator});
  // A second cluster names its coordinator's port, and needs no other flag.
  usual_ports_ = flags_.stays && wanted.address == net::kDefaultCoordinator;
  const absl::Status placed =
      Place(net::Identity::Coordinator(), wanted, "", book_.coordinator, plans);
  if (!placed.ok()) {
    return {placed.code(),
            absl::StrCat(placed.message(),
                         usual_ports_ ? " with --coordinator" : "")};
  }
  if (!flags_.stays ||
      FirstOf({flags_.dashboard, cluster.dashboard}) == "off") {
    return absl::OkStatus();
  }
  PUSHSUM_ASSIGN_OR_RETURN(
      book_.dashboard,
      Reserve(FirstOf({flags_.dashboard, IfLoopback(cluster.dashboard),
                       usual_ports_ ? net::kDefaultDashboard : ""})));
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Launcher::Plan>> Launcher::PlaceAll(
    const config::Cluster& cluster) {
  named_ports_ = NamedPorts(cluster);
  std::vector<Plan> plans;
  PUSHSUM_RETURN_IF_ERROR(PlaceCoordinator(cluster, plans));
  if (cluster.faults) {
    PUSHSUM_RETURN_IF_ERROR(Place(net::Identity::Proxy(), cluster.proxy,
                                  net::kDefaultProxy, book_.proxy, plans));
  }
  // An agent that has left the file is started anew if it comes back.
  auto placed = std::exchange(book_.agents, {});
  for (const config::AgentConfig& agent : cluster.agents) {
    config::Endpoint& endpoint = book_.agents[agent.id] = placed[agent.id];
    // So is one that has stopped, if the file moves it.
    const net::Identity identity = net::Identity::Agent(agent.id);
    if (children_.pid(identity.Describe()) == 0 &&
        !net::IsListening(endpoint.address) &&
        net::IsLoopback(agent.endpoint.address) &&
        PortOf(agent.endpoint.address) != PortOf(endpoint.address)) {
      endpoint = {};
    }
    PUSHSUM_RETURN_IF_ERROR(Place(
        identity, agent.endpoint,
        net::DefaultAgentAddress(book_.agents.size() - 1), endpoint, plans));
  }
  book_.features = cluster.task.features;
  book_.classes = cluster.task.classes;
  return plans;
}

absl::Status Launcher::WriteBook() {
  if (folder_.empty()) {
    const char* base = std::getenv("TMPDIR");
    std::string name = FirstOf({base ? base : "", "/tmp"}) + "/pushsum-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) {
      return absl::UnavailableError(absl::StrCat("cannot make ", name, ": ",
                                                 LastError(), "; set TMPDIR"));
    }
    folder_ = name;
  }
  return WriteAtomically(folder_ / "addresses.json", book_.ToJson());
}

std::vector<std::string> Launcher::CommandLine(
    const net::Identity& identity) const {
  const auto absolute = [](const std::string& path) {
    return std::filesystem::absolute(path).string();
  };
  std::vector<std::string> line = {identity.role == Role::kAgent
                                       ? "pushsum-agentd"
                                       : "pushsum-" + identity.FileStem(),
                                   "--config",
                                   absolute(flags_.file),
                                   "--addresses",
                                   folder_ / "addresses.json",
                                   "--log-level",
                                   LevelName(flags_.log.level)};
  const auto add = [&](const char* flag, const std::string& value) {
    line.insert(line.end(), {flag, value});
  };
  if (flags_.log.json) add("--log-format", "json");
  if (!flags_.tls_dir.empty()) add("--tls", absolute(flags_.tls_dir));
  if (identity.role == Role::kCoordinator) {
    for (const std::string& url : flags_.dashboard_urls)
      add("--dashboard-url", url);
    if (!flags_.token_file.empty())
      add("--token-file", absolute(flags_.token_file));
  }
  if (identity.role != Role::kAgent) return line;
  if (!flags_.state_dir.empty()) {
    add("--state-dir", absolute(flags_.state_dir) + "/" + identity.FileStem());
  }
  if (identity.agent.starts_with('-')) {
    line.push_back("--id=" + identity.agent);
  } else {
    add("--id", identity.agent);
  }
  return line;
}

absl::Status Launcher::AwaitListening(const Plan& plan) {
  const std::string name = plan.identity.Describe();
  for (const Instant deadline = Now() + kTimeToListen;
       !net::IsListening(plan.address);) {
    if (const auto exit = children_.Reap()) {
      return {exit->code == 2 ? absl::StatusCode::kInvalidArgument
                              : absl::StatusCode::kAborted,
              absl::StrCat(exit->name, " ", exit->how)};
    }
    const int signal = WaitForSignal(std::chrono::milliseconds(2));
    if (signal != 0 && signal != SIGCHLD) {
      std::raise(signal);  // It stays held, for `up` to stop on after a reload.
      return absl::CancelledError("interrupted");
    }
    if (Now() > deadline) {
      return absl::DeadlineExceededError(name + " did not start to listen");
    }
  }
  return absl::OkStatus();
}

}  // namespace pushsum::cli
