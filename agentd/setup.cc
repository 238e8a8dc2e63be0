#include "agentd/setup.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "agentd/signature.h"
#include "config/file/reader.h"
#include "config/task/describe_task.h"
#include "config/task/make_task.h"
#include "config/wiring.h"
#include "core/status_macros.h"
#include "net/daemon/addresses.h"
#include "net/rpc/cost_client.h"

namespace pushsum::agentd {
namespace {

void ApplyFlags(const AgentFlags& flags, config::AgentConfig& own,
                config::TaskConfig& task) {
  if (!flags.input.empty() || !flags.input_file.empty()) {
    own.input = flags.input;
    own.input_file = flags.input_file;
  }
  if (!flags.data.empty()) own.problem.data_file = flags.data;
  if (flags.features) task.features = *flags.features;
  if (!flags.classes.empty()) task.classes = flags.classes;
}

std::vector<OutLink> OutLinksOf(const config::Cluster& cluster, uint32_t self) {
  std::vector<OutLink> links;
  for (const Link& link : cluster.links) {
    if (link.from != self) continue;
    const config::AgentConfig& peer = cluster.agents[link.to];
    links.push_back(
        {peer.id,
         cluster.faults
             ? net::Route(cluster.proxy.address, net::Identity::Proxy(),
                          cluster.protocol)
             : net::Route(peer.endpoint.address, net::Identity::Agent(peer.id),
                          cluster.protocol)});
  }
  return links;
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
  ApplyFlags(flags, own, cluster.task);

  Setup setup;
  // First, so that data that change while they are read count as changed later.
  setup.likeness.signature = SignatureOf(cluster, *self);
  PUSHSUM_ASSIGN_OR_RETURN(
      setup.task,
      config::MakeTask(cluster, *self, net::MakeCostDialer(security)));
  setup.cluster = cluster.name;
  setup.task_line = config::DescribeTask(cluster);
  if (cluster.protocol.membership == MembershipMode::kFixed) {
    absl::StrAppend(&setup.task_line, ", fixed membership");
    setup.options.trees = config::TreesOf(cluster);
  }
  setup.ids = config::AgentIds(cluster);
  setup.through_proxy = cluster.faults.has_value();
  setup.endpoint = flags.daemon.Override(own.endpoint);
  setup.input_file = own.input_file;
  setup.out_links = OutLinksOf(cluster, *self);
  setup.options.agent = std::move(config::WireAgents(cluster)[*self]);
  setup.likeness.out_links = setup.out_links;
  setup.likeness.question = absl::StrCat(
      setup.cluster, "\n", setup.task_line, "\n", setup.task->dimension(), " ",
      static_cast<int>(cluster.protocol.mixing));
  return setup;
}

}  // namespace pushsum::agentd
