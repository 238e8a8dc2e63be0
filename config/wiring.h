// From a cluster's links to each agent's options.

#ifndef PUSHSUM_CONFIG_WIRING_H_
#define PUSHSUM_CONFIG_WIRING_H_

#include <cstdint>
#include <string>
#include <vector>

#include "config/cluster.h"
#include "core/agent.h"

namespace pushsum::config {

// The options of every agent, but for its incarnation. An agent's senders are
// in the order of Cluster::links.
std::vector<AgentOptions> WireAgents(const Cluster& cluster);

std::vector<std::string> AgentIds(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_WIRING_H_
