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

std::vector<std::string> AgentIds(const Cluster& cluster) {
  std::vector<std::string> ids;
  ids.reserve(cluster.agents.size());
  for (const AgentConfig& agent : cluster.agents) ids.push_back(agent.id);
  return ids;
}

}  // namespace pushsum::config
