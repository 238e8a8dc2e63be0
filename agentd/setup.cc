#include "agentd/setup.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "agentd/signature.h"
#include "config/file/reader.h"
#include "config/task/describe_task.h"
#include "config/task/make_task.h"
#include "config/wiring.h"
#include "core/status_macros.h"
#include "net/daemon/addresses.h"
#include "net/port.h"
#include "net/rpc/cost_client.h"

namespace pushsum::agentd {
namespace {

absl::Status ApplyInputFlags(const AgentFlags& flags,
                             const config::TaskConfig& task,
                             config::AgentConfig& own) {
  if (!flags.input && flags.input_file.empty()) return absl::OkStatus();
  if (task.kind == config::TaskKind::kAllreduce) {
    return config::Invalid(
        "an allreduce takes its arrays from a program; remove --input and "
        "--input-file");
  }
  if (own.presence == config::Presence::kRelay) {
    return config::Invalid(
        config::Quoted(own.id),
        " is a relay, which has no input; remove the flag, or its `relay`");
  }
  const config::NamedInput input = flags.input.value_or(config::NamedInput());
  own.input = input.values;
  own.input_file = flags.input_file;
  own.field_files.clear();
  if (flags.input && input.empty()) own.presence = config::Presence::kAwaits;
  if (task.kind == config::TaskKind::kSummary) {
    PUSHSUM_ASSIGN_OR_RETURN(own.input,
                             config::Place{"--input"}.Locate(
                                 config::ToSummaryInput(task.fields, input)));
  } else if (!input.readings.empty()) {
    return config::Invalid(
        "--input: readings have names only under `kind: summary`; give plain "
        "numbers");
  }
  return absl::OkStatus();
}

void ApplyFlags(const AgentFlags& flags, config::AgentConfig& own,
                config::TaskConfig& task) {
  if (!flags.data.empty()) own.problem.data_file = flags.data;
  if (flags.features) task.features = *flags.features;
  if (!flags.classes.empty()) task.classes = flags.classes;
}

absl::Status SetUpLinks(const config::Cluster& cluster, uint32_t self,
                        const net::Security& security, Setup& setup) {
  const std::vector<std::string>& senders = setup.options.agent.senders;
  std::set<std::string> neighbours(senders.begin(), senders.end());
  for (const Link& link : cluster.links) {
    if (link.from != self) continue;
    const config::AgentConfig& peer = cluster.agents[link.to];
    net::Route& route = setup.routes.emplace_back(
        cluster.faults ? cluster.proxy.address : peer.endpoint.address,
        cluster.faults ? net::Identity::Proxy() : net::Identity::Agent(peer.id),
        cluster);
    route.bandwidth = cluster.bandwidth_in_force();
    route.envelope = {cluster.name, setup.task_line, cluster.agents[self].id,
                      peer.id};
    neighbours.insert(peer.id);
  }
  setup.on_udp = cluster.on_udp();
  if (!setup.on_udp) return absl::OkStatus();
  PUSHSUM_ASSIGN_OR_RETURN(auto secrets, security.SecretsWith(neighbours));
  for (net::Route& route : setup.routes)
    route.secret = secrets[route.envelope.recipient];
  for (const std::string& id : senders)
    setup.in_links.push_back({id, secrets[id]});
  return absl::OkStatus();
}

// Whether a sender may take so long over a round, spare pieces included, that
// its links are silent for several heartbeats although nothing is wrong.
bool RoundsAreSlow(const config::Cluster& cluster, const Task& task) {
  const std::optional<double> bandwidth = cluster.bandwidth_in_force();
  if (!bandwidth) return false;
  std::vector<size_t> degrees(cluster.agents.size());
  for (const Link& link : cluster.links) ++degrees[link.from];
  const double bytes =
      2.0 * std::ranges::max(degrees) * (16 * task.width() + 200);
  return 8 * bytes > *bandwidth * Seconds(2 * cluster.protocol.heartbeat);
}

}  // namespace

absl::StatusOr<Setup> LoadSetup(const AgentFlags& flags,
                                const net::Security& security) {
  PUSHSUM_ASSIGN_OR_RETURN(
      net::Deployment deployment,
      net::LoadDeployment(flags.daemon.config, flags.daemon.addresses));
  config::Cluster& cluster = deployment.cluster;
  const absl::StatusOr<uint32_t> self = config::FindAgent(cluster, flags.id);
  if (!self.ok()) return absl::NotFoundError(self.status().message());
  config::AgentConfig& own = cluster.agents[*self];
  PUSHSUM_RETURN_IF_ERROR(ApplyInputFlags(flags, cluster.task, own));
  ApplyFlags(flags, own, cluster.task);

  Setup setup;
  // First, so that data that change while they are read count as changed later.
  setup.likeness.signature = SignatureOf(cluster, *self);
  PUSHSUM_RETURN_IF_ERROR(
      SetUpTask(cluster, *self, net::MakeCostDialer(security), setup));
  setup.cluster = cluster.name;
  setup.task_line = config::DescribeTask(cluster);
  if (cluster.protocol.membership == MembershipMode::kFixed) {
    absl::StrAppend(&setup.task_line, ", fixed membership");
    setup.options.trees = config::TreesOf(cluster);
  }
  setup.ids = config::AgentIds(cluster);
  setup.through_proxy = cluster.faults.has_value();
  setup.endpoint = flags.daemon.Override(own.endpoint);
  setup.options.agent = std::move(config::WireAgents(cluster)[*self]);
  setup.options.reliable_links = !cluster.on_udp() && !setup.through_proxy;
  if (RoundsAreSlow(cluster, *setup.task)) {
    setup.options.agent.protocol.give_up_early = false;
  } else {
    setup.stalls_mean_loss =
        setup.options.reliable_links && !net::IsLoopback(setup.endpoint.listen);
  }
  PUSHSUM_RETURN_IF_ERROR(SetUpLinks(cluster, *self, security, setup));
  setup.likeness.routes = setup.routes;
  setup.likeness.in_links = setup.in_links;
  setup.likeness.question = absl::StrCat(
      setup.cluster, "\n", setup.task_line, "\n", setup.task->dimension(), " ",
      static_cast<int>(cluster.protocol.mixing));
  return setup;
}

}  // namespace pushsum::agentd
