#include "analysis/checkup.h"
#include "core/topologies.h"
#include "tests/analysis/support.h"

namespace pushsum::analysis {
namespace {

// Paths glued on at old agents give every mix of cuts, and deep dominators.
std::vector<Link> GluedPaths(uint32_t agents, Random& random) {
  const auto below = [&](uint32_t bound) {
    return static_cast<uint32_t>(random.Below(bound));
  };
  std::vector<Link> links;
  for (uint32_t next = 1; next < agents;) {
    const uint32_t old = next;
    uint32_t last = below(old);
    for (uint32_t k = below(3) + 1; k > 0 && next < agents; --k) {
      links.push_back({last, next});
      last = next++;
    }
    links.push_back({last, below(old)});
  }
  for (uint32_t k = below(agents); k > 0; --k) {
    links.push_back({below(agents), below(agents)});
  }
  NormalizeLinks(links);
  return links;
}

template <typename Check>
void ForSomeGraphs(Check check) {
  for (uint64_t seed = 0; seed < 400 && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    Random random(seed);
    const auto n = static_cast<uint32_t>(1 + random.Below(16));
    check(n, seed % 2 == 0 ? SomeLinks(n, random) : GluedPaths(n, random));
  }
}

Cuts CutsByBruteForce(uint32_t agents, const std::vector<Link>& links) {
  Cuts cuts;
  for (const Link& link : links) {
    std::vector<Link> rest = links;
    std::erase(rest, link);
    if (!IsStronglyConnected(agents, rest)) cuts.links.push_back(link);
  }
  for (uint32_t agent = 0; agent < agents; ++agent) {
    std::vector<Link> rest = links;
    std::erase_if(rest, [agent](Link link) {
      return link.from == agent || link.to == agent;
    });
    // The agent itself is left as a component of its own.
    if (StronglyConnectedComponents(Adjacency::Out(agents, rest)).count > 2) {
      cuts.agents.push_back(agent);
    }
  }
  return cuts;
}

TEST(Cuts, MatchBruteForce) {
  ForSomeGraphs([](uint32_t agents, const std::vector<Link>& links) {
    const Cuts expected = CutsByBruteForce(agents, links);
    const Cuts found = FindCuts(agents, links);
    EXPECT_EQ(found.links, expected.links);
    EXPECT_EQ(found.agents, expected.agents);
  });
}

TEST(Cuts, ALongLineDoesNotExhaustTheStack) {
  const Cuts cuts = FindCuts(200'000, LineLinks(200'000));
  EXPECT_EQ(cuts.links.size(), 2 * 199'999U);
  EXPECT_EQ(cuts.agents.size(), 199'998U);
}

TEST(Shape, DiameterIsExactOrWithinItsBounds) {
  ForSomeGraphs([](uint32_t agents, const std::vector<Link>& links) {
    const Adjacency out = Adjacency::Out(agents, links);
    uint32_t diameter = 0;
    for (uint32_t i = 0; i < agents; ++i) {
      diameter = std::max(diameter, std::ranges::max(HopsFrom(out, i)));
    }
    const Shape exact = MeasureShape(agents, links);
    EXPECT_EQ(exact.least_diameter, diameter);
    EXPECT_EQ(exact.most_diameter, diameter);
    const Shape hasty = MeasureShape(agents, links, /*work=*/0);
    EXPECT_LE(hasty.least_diameter, diameter);
    EXPECT_GE(hasty.most_diameter, diameter);
  });
}

TEST(Shape, ARingOfAnySizeNeedsOneSearch) {
  const Shape ring = MeasureShape(5000, RingLinks(5000), /*work=*/0);
  EXPECT_EQ(ring.least_diameter, 4999U);
  EXPECT_EQ(ring.most_diameter, 4999U);
}

// Each agent sends to the next and to the first, so weight halves at each hop.
config::Cluster LeakyChain(uint32_t agents) {
  std::vector<Link> links = RingLinks(agents);
  for (uint32_t i = 1; i < agents; ++i) links.push_back({i, 0});
  return ClusterOn(agents, links);
}

bool ConvergesWithin(const config::Cluster& cluster, uint64_t rounds) {
  sim::LockStep sim(cluster, TasksOf(cluster));
  return sim.Run(rounds).state == State::kConverged;
}

TEST(Starvation, AChainOf40IsFine) {
  EXPECT_THAT(FindStarvation(LeakyChain(40)).agents, testing::IsEmpty());
  EXPECT_TRUE(ConvergesWithin(LeakyChain(40), 5000));
}

TEST(Starvation, AChainOf60StarvesUntilTheSuggestedLinksAreAdded) {
  config::Cluster cluster = LeakyChain(60);
  const Starvation found = FindStarvation(cluster);
  ASSERT_THAT(found.agents, testing::Contains(59));
  EXPECT_GE(found.agents.front(), 40U);
  EXPECT_TRUE(found.settled);
  EXPECT_FALSE(ConvergesWithin(cluster, 5000));

  EXPECT_LE(found.cure.size(), 2U);
  cluster.links.insert(cluster.links.end(), found.cure.begin(),
                       found.cure.end());
  NormalizeLinks(cluster.links);
  EXPECT_TRUE(ConvergesWithin(cluster, 1000));
}

TEST(Starvation, CuresAChainThatLeaksBackwards) {
  std::vector<Link> links = LineLinks(100);
  for (uint32_t i = 2; i < 100; ++i) links.push_back({i, i - 2});
  const Starvation found = FindStarvation(ClusterOn(100, links));
  ASSERT_THAT(found.agents, testing::Contains(99));
  links.insert(links.end(), found.cure.begin(), found.cure.end());
  EXPECT_TRUE(ConvergesWithin(ClusterOn(100, links), 5000));
}

TEST(Forecast, ExtrapolationAgreesWithAWholeRun) {
  const config::Cluster ring = ClusterOn(24, RingLinks(24));
  const Averaging averaging = Averaging::Of(ring).value();
  const Forecast whole = ForecastRounds(ring, averaging);
  ASSERT_EQ(whole.basis, Forecast::Basis::kSimulated);

  const Forecast part = ForecastRounds(ring, averaging, /*work=*/1e5);
  EXPECT_EQ(part.basis, Forecast::Basis::kExtrapolated);
  EXPECT_NEAR(part.rounds, whole.rounds, 0.03 * whole.rounds);

  const Forecast glimpse = ForecastRounds(ring, averaging, /*work=*/0);
  EXPECT_EQ(glimpse.basis, Forecast::Basis::kAtLeast);
  EXPECT_LT(glimpse.rounds, whole.rounds);
}

}  // namespace
}  // namespace pushsum::analysis
