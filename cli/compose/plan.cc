#include "cli/compose/plan.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "config/data/shard.h"
#include "config/file/writer.h"
#include "config/table/input_file.h"
#include "config/task/costs.h"
#include "config/task/make_task.h"
#include "config/task/sources.h"
#include "config/text/errors.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/record.h"
#include "core/status_macros.h"
#include "net/daemon/addresses.h"
#include "net/port.h"

namespace pushsum::cli {
namespace {

using config::Concat;

// Inside the containers. On the host they all move with the base port.
constexpr uint64_t kCoordinatorPort = 7300;
constexpr uint64_t kProxyPort = 7301;
constexpr uint64_t kDashboardPort = 7380;
constexpr uint64_t kAgentPort = net::kFirstAgentPort;

// A Linux bridge has 1,024 ports, and an overlay network 256 addresses.
constexpr size_t kMaxComposeAgents = 1000;
constexpr size_t kMaxSwarmAgents = 240;

// "agent-north". An id that is no short DNS label gives what it can, and a hash
// after two dashes, which no other kind of name has.
std::string ServiceName(const net::Identity& identity) {
  if (identity.role != net::Identity::Role::kAgent) return identity.FileStem();
  std::string label;
  for (char c : identity.agent) {
    if (absl::ascii_isalnum(c)) {
      label += absl::ascii_tolower(c);
    } else if (!label.empty() && label.back() != '-') {
      label += '-';
    }
    if (label.size() == 24) break;
  }
  if (label.ends_with('-')) label.pop_back();
  if (label == identity.agent) return "agent-" + label;
  return absl::StrFormat("agent%s%s--%010x", label.empty() ? "" : "-", label,
                         AgentKey(identity.agent) >> 24);
}

std::string OwnPath(const char* name) { return Concat(kOwnMount, "/", name); }

absl::Status CheckFitsContainers(const config::Cluster& cluster,
                                 const ComposeOptions& options) {
  const config::Place place = {cluster.path};
  const size_t agents = cluster.agents.size();
  const size_t most = options.swarm ? kMaxSwarmAgents : kMaxComposeAgents;
  if (agents > most) {
    return place.Error(agents, " agents are more than the ", most,
                       " that fit on one Docker network; `pushsum sim` runs ",
                       "larger clusters");
  }
  const uint64_t highest = 65536 - (kAgentPort - kCoordinatorPort) - agents;
  if (options.base_port == 0 || options.base_port > highest) {
    return config::Invalid("--base-port is ", options.base_port,
                           "; for this cluster write 1 to ", highest);
  }
  for (const config::AgentConfig& agent : cluster.agents) {
    const std::string& service = agent.problem.cost_service;
    if (service.empty() || !net::IsLoopback(service)) continue;
    return place.Error("the cost service of ", config::Quoted(agent.id),
                       " is at ", service, ", which in a container is the ",
                       "container itself; name a host that it can reach");
  }
  return absl::OkStatus();
}

// Makes a program's container, and moves its endpoint there. `inside` is its
// port in the container, and `usual` on the host at the default base port.
Container House(const net::Identity& identity, uint64_t inside, uint64_t usual,
                const ComposeOptions& options, config::Endpoint& endpoint) {
  Container container;
  container.identity = identity;
  container.name = ServiceName(identity);
  const auto metrics = config::ParseHostPort(endpoint.metrics);
  endpoint = {};
  endpoint.address = Concat(container.name, ":", inside);
  if (metrics.ok()) endpoint.metrics = Concat("0.0.0.0:", metrics->port);
  // A swarm would publish a port on every interface of every node.
  if (!options.swarm) {
    const uint64_t host = options.base_port + (usual - kCoordinatorPort);
    container.ports.push_back({host, inside});
    endpoint.control = Concat("127.0.0.1:", host);
  }

  const bool is_agent = identity.role == net::Identity::Role::kAgent;
  container.command = {
      {is_agent ? "pushsum-agentd" : "pushsum-" + container.name},
      {"--config", Concat(kSharedMount, "/cluster.yaml")},
      {"--listen", Concat("0.0.0.0:", inside)},
      options.tls ? std::vector<std::string>{"--tls", kOwnMount}
                  : std::vector<std::string>{"--insecure"}};
  std::vector<std::string>& check = container.health_check;
  check = {"pushsum", "health", Concat("127.0.0.1:", inside)};
  if (options.tls) {
    check.insert(check.end(), {"--tls", kOwnMount});
    if (is_agent) check.push_back("--agent=" + identity.agent);
    if (identity.role == net::Identity::Role::kProxy) {
      check.emplace_back("--proxy");
    }
  }
  return container;
}

Container HouseCoordinator(const ComposeOptions& options,
                           config::Cluster& cluster) {
  Container container = House(net::Identity::Coordinator(), kCoordinatorPort,
                              kCoordinatorPort, options, cluster.coordinator);
  cluster.dashboard.clear();
  container.command.push_back(
      {"--dashboard", Concat("0.0.0.0:", kDashboardPort)});
  if (options.controls) {
    container.command.push_back({"--token-file", OwnPath("token")});
  }
  if (!options.swarm) {
    container.ports.push_back(
        {options.base_port + (kDashboardPort - kCoordinatorPort),
         kDashboardPort});
  }
  return container;
}

// Each agent's rows as the bytes of a file; none for a task without data.
absl::StatusOr<std::vector<std::string>> ReadEachAgentsRows(
    const config::Cluster& cluster) {
  if (!cluster.task.data_file.empty()) return config::ShardTexts(cluster);
  std::vector<std::string> rows;
  for (const config::AgentConfig& agent : cluster.agents) {
    if (agent.problem.data_file.empty()) continue;
    PUSHSUM_ASSIGN_OR_RETURN(
        rows.emplace_back(),
        config::ReadBytes(agent.problem.data_file, config::kMaxDataFileBytes));
  }
  return rows;
}

absl::Status GiveReadings(const config::TaskConfig& task,
                          const config::AgentConfig& agent,
                          Container& container) {
  PUSHSUM_ASSIGN_OR_RETURN(const Readings readings,
                           config::ReadingsOf(task, agent));
  container.files["input"].bytes =
      config::FormatJsonReadings(task.fields, readings.InputAt(Instant(0))) +
      "\n";
  container.command.push_back({"--input-file", OwnPath("input")});
  return absl::OkStatus();
}

// The input goes in a file that the agent watches.
absl::Status GiveInput(const config::Cluster& cluster,
                       const config::AgentConfig& agent, Container& container) {
  if (agent.presence == config::Presence::kRelay) return absl::OkStatus();
  if (cluster.task.kind == config::TaskKind::kSummary)
    return GiveReadings(cluster.task, agent, container);
  std::vector<double> input;
  if (cluster.task.kind == config::TaskKind::kAverage &&
      config::StartsWithoutInput(agent)) {
    if (agent.input_file.empty()) return absl::OkStatus();
  } else if (!agent.input.empty() || !agent.input_file.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(input, config::InputOf(cluster, agent));
  } else if (cluster.task.kind == config::TaskKind::kDispatch) {
    input = {agent.problem.demand};
  } else {
    return absl::OkStatus();
  }
  std::string& text = container.files["input"].bytes;
  for (double number : input) text += config::FormatNumber(number) + "\n";
  if (config::DoubtAboutInputFile(text, "")) text.insert(1, ".0");
  container.command.push_back({"--input-file", OwnPath("input")});
  return absl::OkStatus();
}

// Leaves what everyone may know.
config::Cluster WithoutPrivateParts(config::Cluster cluster) {
  cluster.task.data_file.clear();
  for (config::AgentConfig& agent : cluster.agents) {
    config::AgentConfig known;
    known.id = std::move(agent.id);
    known.presence = agent.presence;
    known.endpoint = std::move(agent.endpoint);
    agent = std::move(known);
  }
  return cluster;
}

// An agent with settings that no flag carries gets its own cluster file.
void GiveSettings(const config::Cluster& shared, size_t index,
                  const config::AgentConfig& agent, Container& container) {
  container.dials_out = !agent.problem.cost_service.empty();
  if (agent.weight == 1 && agent.problem.generators.empty() &&
      !container.dials_out) {
    return;
  }
  config::Cluster cluster = shared;
  config::AgentConfig& own = cluster.agents[index];
  own.weight = agent.weight;
  own.problem.generators = agent.problem.generators;
  own.problem.cost_service = agent.problem.cost_service;
  container.files["cluster.yaml"].bytes = config::WriteCluster(cluster);
  for (std::vector<std::string>& flag : container.command) {
    if (flag[0] == "--config") flag[1] = OwnPath("cluster.yaml");
  }
}

}  // namespace

absl::StatusOr<ContainerPlan> PlanContainers(config::Cluster cluster,
                                             const ComposeOptions& options) {
  PUSHSUM_RETURN_IF_ERROR(CheckFitsContainers(cluster, options));
  PUSHSUM_RETURN_IF_ERROR(config::SurveyData(cluster));
  PUSHSUM_ASSIGN_OR_RETURN(auto rows, ReadEachAgentsRows(cluster));

  std::vector<Container> containers = {HouseCoordinator(options, cluster)};
  if (cluster.faults) {
    containers.push_back(House(net::Identity::Proxy(), kProxyPort, kProxyPort,
                               options, cluster.proxy));
  }
  const size_t first_agent = containers.size();
  for (size_t k = 0; k < cluster.agents.size(); ++k) {
    config::AgentConfig& agent = cluster.agents[k];
    containers.push_back(House(net::Identity::Agent(agent.id), kAgentPort,
                               kAgentPort + k, options, agent.endpoint));
  }

  const config::Cluster shared = WithoutPrivateParts(cluster);
  for (size_t k = 0; k < cluster.agents.size(); ++k) {
    const config::AgentConfig& agent = cluster.agents[k];
    Container& container = containers[first_agent + k];
    container.command.push_back({"--id=" + agent.id});
    container.command.push_back({"--state-dir", kStateMount});
    PUSHSUM_RETURN_IF_ERROR(GiveInput(cluster, agent, container));
    GiveSettings(shared, k, agent, container);
    if (rows.empty()) continue;
    container.files["data"].bytes = std::move(rows[k]);
    container.command.push_back({"--data", OwnPath("data")});
  }
  return ContainerPlan{config::WriteCluster(shared), std::move(containers)};
}

}  // namespace pushsum::cli
