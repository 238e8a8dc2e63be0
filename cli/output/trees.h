// A cluster's two trees, in words and as JSON.

#ifndef PUSHSUM_CLI_OUTPUT_TREES_H_
#define PUSHSUM_CLI_OUTPUT_TREES_H_

#include <string>

#include "analysis/tree_shape.h"
#include "config/cluster.h"
#include "net/status/json.h"

namespace pushsum::cli {

// "the root is north; sums go up in at most 3 hops, and the answer comes down
// in at most 2".
std::string DescribeTrees(const config::Cluster& cluster,
                          const analysis::TreeShape& trees);

// A table of each agent's two parents. Of many agents it has the first few.
std::string TreeTable(const config::Cluster& cluster,
                      const analysis::TreeShape& trees);

// The root, the depths and the links. There must be exactly one root.
net::Json TreesToJson(const config::Cluster& cluster,
                      const analysis::TreeShape& trees);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_TREES_H_
