#include "core/graph.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/random.h"
#include "core/topologies.h"

namespace pushsum {
namespace {

using Links = std::vector<Link>;

// Floyd and Warshall's method, as the model for the linear-time searches.
std::vector<std::vector<uint32_t>> AllHops(uint32_t agents,
                                           const Links& links) {
  std::vector hops(agents, std::vector(agents, kUnreachable));
  for (Link link : links) hops[link.from][link.to] = 1;
  for (uint32_t i = 0; i < agents; ++i) hops[i][i] = 0;
  for (uint32_t via = 0; via < agents; ++via) {
    for (auto& row : hops) {
      for (uint32_t to = 0; to < agents; ++to) {
        row[to] =
            std::min<uint64_t>(row[to], uint64_t{row[via]} + hops[via][to]);
      }
    }
  }
  return hops;
}

TEST(GraphTest, SearchesAgreeWithAllPairsShortestPaths) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const uint32_t agents = 1 + random.Below(9);
    Links links(random.Below(2 * agents + 1));
    for (Link& link : links) {
      link.from = random.Below(agents);
      link.to = random.Below(agents);
    }
    const auto hops = AllHops(agents, links);
    const Adjacency out = Adjacency::Out(agents, links);
    const Components components = StronglyConnectedComponents(out);
    EXPECT_EQ(components.count, std::ranges::max(components.of) + 1);
    for (uint32_t a = 0; a < agents; ++a) {
      EXPECT_EQ(HopsFrom(out, a), hops[a]);
      const auto inward = HopsFrom(Adjacency::In(agents, links), a);
      for (uint32_t b = 0; b < agents; ++b) {
        EXPECT_EQ(inward[b], hops[b][a]);
        EXPECT_EQ(components.of[a] == components.of[b],
                  std::max(hops[a][b], hops[b][a]) != kUnreachable);
      }
    }
    for (Link link : links) {
      EXPECT_GE(components.of[link.from], components.of[link.to]);
    }
  }
}

TEST(GraphTest, AMillionAgentsDoNotOverflowTheStack) {
  constexpr uint32_t kAgents = 1'000'000;
  Links links = RingLinks(kAgents);
  EXPECT_TRUE(IsStronglyConnected(kAgents, links));
  links.pop_back();
  EXPECT_EQ(StronglyConnectedComponents(Adjacency::Out(kAgents, links)).count,
            kAgents);
}

TEST(GraphTest, NormalizingSortsAndDropsRepeatsAndLoops) {
  Links links = {{2, 0}, {1, 1}, {0, 2}, {2, 0}, {0, 1}};
  NormalizeLinks(links);
  EXPECT_EQ(links, (Links{{0, 1}, {0, 2}, {2, 0}}));
}

TEST(TopologiesTest, EveryKindIsNormalAndConnectedAtEverySize) {
  for (uint32_t n = 1; n <= 40; ++n) {
    for (const Links& links :
         {RingLinks(n), LineLinks(n), StarLinks(n), GridLinks(n),
          GridLinks(n, 1), GridLinks(n, 7), CompleteLinks(n),
          ExponentialLinks(n), RandomLinks(n, 1, n), RandomLinks(n, 3, n)}) {
      Links normal = links;
      NormalizeLinks(normal);
      EXPECT_EQ(links, normal) << n;
      EXPECT_TRUE(IsStronglyConnected(n, links)) << n;
    }
  }
}

TEST(TopologiesTest, SmallGraphsHaveTheirShapes) {
  EXPECT_EQ(RingLinks(3), (Links{{0, 1}, {1, 2}, {2, 0}}));
  EXPECT_EQ(LineLinks(3), (Links{{0, 1}, {1, 0}, {1, 2}, {2, 1}}));
  EXPECT_EQ(StarLinks(3), (Links{{0, 1}, {0, 2}, {1, 0}, {2, 0}}));
  EXPECT_EQ(CompleteLinks(5).size(), 20U);
  EXPECT_THAT(Adjacency::Out(9, GridLinks(9))[4].size(), 4U);
  EXPECT_EQ(GridLinks(9).size(), 24U);
  const Adjacency exponential = Adjacency::Out(8, ExponentialLinks(8));
  EXPECT_TRUE(std::ranges::equal(exponential[6], std::vector{0U, 2U, 7U}));
}

TEST(TopologiesTest, RandomGraphsAreRegularAndFollowTheSeed) {
  for (uint32_t degree : {1, 2, 5, 18, 19}) {
    const Links links = RandomLinks(20, degree, 7);
    for (uint32_t agent = 0; agent < 20; ++agent) {
      EXPECT_EQ(Adjacency::Out(20, links)[agent].size(), degree);
      EXPECT_EQ(Adjacency::In(20, links)[agent].size(), degree);
    }
  }
  EXPECT_EQ(RandomLinks(20, 3, 7), RandomLinks(20, 3, 7));
  EXPECT_NE(RandomLinks(20, 3, 7), RandomLinks(20, 3, 8));
}

}  // namespace
}  // namespace pushsum
