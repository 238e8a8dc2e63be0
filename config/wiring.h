// From a cluster's links to each agent's options.

#ifndef PUSHSUM_CONFIG_WIRING_H_
#define PUSHSUM_CONFIG_WIRING_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "config/cluster.h"
#include "core/agent.h"
#include "core/cycle/trees.h"

namespace pushsum::config {

// The options of every agent, but for its incarnation. An agent's senders are
// in the order of Cluster::links.
std::vector<AgentOptions> WireAgents(const Cluster& cluster);

// The trees of the whole cluster. With `by_loss`, links cost what the file's
// faults would make them cost. Daemons leave that out and measure instead, so
// that they agree even where their files name different faults.
std::shared_ptr<const Trees> TreesOf(const Cluster& cluster,
                                     bool by_loss = false);

std::vector<std::string> AgentIds(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_WIRING_H_
