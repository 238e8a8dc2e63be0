// The two trees of a cluster, in terms of its agents and links.

#ifndef PUSHSUM_ANALYSIS_TREE_SHAPE_H_
#define PUSHSUM_ANALYSIS_TREE_SHAPE_H_

#include <cstdint>
#include <vector>

#include "config/cluster.h"
#include "sim/lockstep.h"

namespace pushsum::analysis {

struct TreeShape {
  struct Tree {
    // By agent. A root is its own parent, as is an agent that has no place.
    std::vector<uint32_t> parents;
    // The agents that are joined to a root, in depth-first order.
    std::vector<uint32_t> order;
    // By agent, the hops between it and its root.
    std::vector<uint32_t> hops;
    uint32_t depth = 0;  // The most hops.
  };

  // One, unless the cluster has split or is choosing new trees.
  std::vector<uint32_t> roots;
  Tree up;    // An agent sends its sum to its parent here,
  Tree down;  // and gets the answer from its parent here.

  // Each tree's links, in the direction of the messages.
  std::vector<Link> UpLinks() const;
  std::vector<Link> DownLinks() const;
};

// The trees with which a simulation of this cluster begins.
TreeShape PlannedTrees(const config::Cluster& cluster);

// The trees that the members of a simulation are following now.
TreeShape FollowedTrees(const config::Cluster& cluster,
                        const sim::LockStep& sim);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_TREE_SHAPE_H_
