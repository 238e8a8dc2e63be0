#include "config/wiring.h"

namespace pushsum::config {

std::vector<AgentOptions> WireAgents(const Cluster& cluster) {
  std::vector<AgentOptions> options(cluster.agents.size());
  std::vector<size_t> in_degree(options.size());
  for (const Link& link : cluster.links) ++in_degree[link.to];
  for (size_t i = 0; i < options.size(); ++i) {
    options[i].id = cluster.agents[i].id;
    options[i].senders.reserve(in_degree[i]);
    options[i].cluster_size = options.size();
    options[i].protocol = cluster.protocol;
  }
  for (const Link& link : cluster.links) {
    options[link.to].senders.push_back(cluster.agents[link.from].id);
    ++options[link.from].out_degree;
  }
  return options;
}

std::shared_ptr<const Trees> TreesOf(const Cluster& cluster, bool by_loss) {
  std::vector<uint64_t> keys;
  keys.reserve(cluster.agents.size());
  for (const AgentConfig& agent : cluster.agents)
    keys.push_back(AgentKey(agent.id));
  std::vector<KeyedLink> links;
  links.reserve(cluster.links.size());
  for (const Link& link : cluster.links) {
    const double loss = by_loss && cluster.faults
                            ? cluster.faults->For(link).loss.value_or(0)
                            : 0;
    links.push_back({keys[link.from], keys[link.to], CostOfLoss(loss)});
  }
  return std::make_shared<const Trees>(std::move(keys), links);
}

std::vector<std::string> AgentIds(const Cluster& cluster) {
  std::vector<std::string> ids;
  ids.reserve(cluster.agents.size());
  for (const AgentConfig& agent : cluster.agents) ids.push_back(agent.id);
  return ids;
}

}  // namespace pushsum::config
