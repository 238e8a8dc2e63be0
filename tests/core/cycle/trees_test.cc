// Trees, against all-pairs distances found by another method.

#include "core/cycle/trees.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/random.h"
#include "core/topologies.h"

namespace pushsum {
namespace {

struct CostedGraph {
  CostedGraph(uint32_t agents, const std::vector<Link>& plain, uint64_t seed,
              bool lossy)
      : distance(agents, std::vector<int>(agents, 1 << 20)) {
    Random random(seed);
    for (uint32_t i = 0; i < agents; ++i) {
      keys.push_back(random.Next());
      distance[i][i] = 0;
    }
    for (const Link& link : plain) {
      const auto cost =
          static_cast<uint8_t>(4 + (lossy ? random.Below(17) : 0));
      links.push_back({keys[link.from], keys[link.to], cost});
      distance[link.from][link.to] = cost;
    }
    // Floyd and Warshall.
    for (uint32_t via = 0; via < agents; ++via) {
      for (auto& from : distance) {
        for (uint32_t to = 0; to < agents; ++to) {
          from[to] = std::min(from[to], from[via] + distance[via][to]);
        }
      }
    }
  }

  size_t IndexOf(uint64_t key) const {
    return std::ranges::find(keys, key) - keys.begin();
  }

  int CycleLength(size_t root) const {
    int up = 0;
    for (const auto& from : distance) up = std::max(up, from[root]);
    return up + std::ranges::max(distance[root]);
  }

  std::vector<uint64_t> keys;
  std::vector<KeyedLink> links;
  std::vector<std::vector<int>> distance;
};

TEST(Trees, FollowTheCheapestPathsInTheDirectionOfTheLinks) {
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    const CostedGraph graph(20, RandomLinks(20, 1 + seed % 3, seed), seed,
                            /*lossy=*/true);
    const Trees trees(graph.keys, graph.links);
    const size_t root = graph.IndexOf(trees.root());
    for (size_t i = 0; i < graph.keys.size(); ++i) {
      const uint64_t key = graph.keys[i];
      const Trees::Place place = trees.PlaceOf(key);
      ASSERT_EQ(place.up_parent.has_value(), i != root);
      if (i == root) continue;
      EXPECT_EQ(trees.CostOf(key, *place.up_parent).value() +
                    graph.distance[graph.IndexOf(*place.up_parent)][root],
                graph.distance[i][root]);
      EXPECT_EQ(graph.distance[root][graph.IndexOf(*place.down_parent)] +
                    trees.CostOf(*place.down_parent, key).value(),
                graph.distance[root][i]);
      EXPECT_EQ(
          std::ranges::count(trees.PlaceOf(*place.up_parent).up_children, key),
          1);
      EXPECT_EQ(std::ranges::count(
                    trees.PlaceOf(*place.down_parent).down_children, key),
                1);
    }
  }
}

TEST(Trees, DoNotDependOnTheOrderOfMembersOrLinks) {
  CostedGraph graph(16, ExponentialLinks(16), 1, /*lossy=*/false);
  const Trees trees(graph.keys, graph.links);
  std::ranges::reverse(graph.keys);
  std::ranges::reverse(graph.links);
  const Trees reversed(graph.keys, graph.links);
  EXPECT_EQ(trees.fingerprint(), reversed.fingerprint());
  for (const uint64_t key : graph.keys) {
    EXPECT_EQ(trees.PlaceOf(key).up_parent, reversed.PlaceOf(key).up_parent);
    EXPECT_EQ(trees.PlaceOf(key).down_parent,
              reversed.PlaceOf(key).down_parent);
  }
  graph.links.pop_back();
  EXPECT_NE(Trees(graph.keys, graph.links).fingerprint(), trees.fingerprint());
}

TEST(Trees, RootALineAndAGridAtTheirCentres) {
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    const CostedGraph line(33, LineLinks(33), seed, /*lossy=*/false);
    EXPECT_EQ(line.IndexOf(Trees(line.keys, line.links).root()), 16);
    const CostedGraph grid(49, GridLinks(49), seed, /*lossy=*/false);
    EXPECT_EQ(
        grid.CycleLength(grid.IndexOf(Trees(grid.keys, grid.links).root())),
        2 * 6 * 4);
  }
}

TEST(Trees, GoRoundALinkThatHasBecomeDear) {
  const CostedGraph graph(3, CompleteLinks(3), 1, /*lossy=*/false);
  const Trees trees(graph.keys, graph.links);
  const uint64_t leaf = trees.PlaceOf(trees.root()).up_children[0];
  const KeyedLink dear = {leaf, trees.root(), CostOfLoss(0.9)};
  EXPECT_EQ(dear.cost, 40);
  const Trees changed = trees.WithCosts({&dear, 1});
  EXPECT_EQ(changed.root(), trees.root());
  EXPECT_NE(changed.PlaceOf(leaf).up_parent, trees.root());
  EXPECT_EQ(changed.PlaceOf(leaf).down_parent, trees.root());
  EXPECT_EQ(CostOfLoss(1), 255);
}

}  // namespace
}  // namespace pushsum
