// A cluster's topology for Graphviz.

#ifndef PUSHSUM_CONFIG_GRAPHVIZ_H_
#define PUSHSUM_CONFIG_GRAPHVIZ_H_

#include <string>

#include "config/cluster.h"

namespace pushsum::config {

// A digraph in the DOT language: an edge for each link, labelled with the
// faults that the link has of its own. General faults are the graph's caption.
std::string ToGraphviz(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_GRAPHVIZ_H_
