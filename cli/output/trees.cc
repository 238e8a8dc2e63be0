#include "cli/output/trees.h"

#include "absl/strings/str_cat.h"
#include "cli/output/text.h"
#include "cli/output/words.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {

std::string DescribeTrees(const config::Cluster& cluster,
                          const analysis::TreeShape& trees) {
  if (trees.roots.empty()) return "the agents are choosing new trees";
  return absl::StrCat(
      trees.roots.size() == 1 ? "the root is " : "the groups' roots are ",
      ListSome(trees.roots.size(),
               [&](size_t i) { return cluster.agents[trees.roots[i]].id; }),
      "; sums go up in at most ", Counted(trees.up.depth, "hop"),
      ", and the answer comes down in at most ", trees.down.depth);
}

std::string TreeTable(const config::Cluster& cluster,
                      const analysis::TreeShape& trees) {
  const size_t agents = cluster.agents.size();
  const size_t shown = agents > 64 ? 8 : agents;
  std::vector<std::vector<std::string>> rows = {
      {"agent", "sends up to", "hears down from"}};
  for (uint32_t i = 0; i < shown; ++i) {
    const auto parent = [&](const analysis::TreeShape::Tree& tree) {
      return tree.parents[i] == i ? "-" : cluster.agents[tree.parents[i]].id;
    };
    rows.push_back(
        {cluster.agents[i].id, parent(trees.up), parent(trees.down)});
  }
  if (shown == agents) return FormatTable(rows);
  return absl::StrCat(FormatTable(rows), "  ... and ", agents - shown,
                      " more, which --json lists\n");
}

net::Json TreesToJson(const config::Cluster& cluster,
                      const analysis::TreeShape& trees) {
  return {{"root", cluster.agents[trees.roots[0]].id},
          {"up_depth", trees.up.depth},
          {"down_depth", trees.down.depth},
          {"up_links", LinkNames(cluster, trees.UpLinks())},
          {"down_links", LinkNames(cluster, trees.DownLinks())}};
}

}  // namespace pushsum::cli
