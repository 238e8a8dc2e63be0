#include "analysis/tree_shape.h"

#include <algorithm>
#include <functional>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "config/wiring.h"

namespace pushsum::analysis {
namespace {

std::vector<Link> LinksFromParents(const std::vector<uint32_t>& parents) {
  std::vector<Link> links;
  for (uint32_t i = 0; i < parents.size(); ++i) {
    if (parents[i] != i) links.push_back({parents[i], i});
  }
  return links;
}

void WalkFromRoots(const std::vector<uint32_t>& roots, TreeShape::Tree& tree) {
  const Adjacency children =
      Adjacency::Out(tree.parents.size(), LinksFromParents(tree.parents));
  tree.hops.assign(tree.parents.size(), 0);
  std::vector<uint32_t> waiting(roots.rbegin(), roots.rend());
  while (!waiting.empty()) {
    const uint32_t agent = waiting.back();
    waiting.pop_back();
    tree.order.push_back(agent);
    tree.depth = std::max(tree.depth, tree.hops[agent]);
    const std::span<const uint32_t> next = children[agent];
    for (const uint32_t child : next) tree.hops[child] = tree.hops[agent] + 1;
    waiting.insert(waiting.end(), next.rbegin(), next.rend());
  }
}

TreeShape ShapeOfPlaces(
    const config::Cluster& cluster,
    const std::function<std::optional<Trees::Place>(uint32_t)>& place_of) {
  absl::flat_hash_map<uint64_t, uint32_t> index;
  for (uint32_t i = 0; i < cluster.agents.size(); ++i) {
    index[AgentKey(cluster.agents[i].id)] = i;
  }
  TreeShape shape;
  for (uint32_t i = 0; i < cluster.agents.size(); ++i) {
    const std::optional<Trees::Place> found = place_of(i);
    if (found && !found->up_parent) shape.roots.push_back(i);
    const Trees::Place place = found.value_or(Trees::Place());
    const auto agent = [&](std::optional<uint64_t> key) {
      return key ? index.at(*key) : i;
    };
    shape.up.parents.push_back(agent(place.up_parent));
    shape.down.parents.push_back(agent(place.down_parent));
  }
  WalkFromRoots(shape.roots, shape.up);
  WalkFromRoots(shape.roots, shape.down);
  return shape;
}

}  // namespace

std::vector<Link> TreeShape::UpLinks() const {
  std::vector<Link> links = LinksFromParents(up.parents);
  for (Link& link : links) std::swap(link.from, link.to);
  return links;
}

std::vector<Link> TreeShape::DownLinks() const {
  return LinksFromParents(down.parents);
}

TreeShape PlannedTrees(const config::Cluster& cluster) {
  const auto trees = config::TreesOf(cluster, /*by_loss=*/true);
  return ShapeOfPlaces(cluster, [&](uint32_t i) {
    return trees->PlaceOf(AgentKey(cluster.agents[i].id));
  });
}

TreeShape FollowedTrees(const config::Cluster& cluster,
                        const sim::LockStep& sim) {
  return ShapeOfPlaces(cluster, [&](uint32_t i) {
    const Trees::Place* place = sim.member(i).place();
    return place != nullptr ? std::optional(*place) : std::nullopt;
  });
}

}  // namespace pushsum::analysis
