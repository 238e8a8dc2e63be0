// The answers that runs are measured against, on problems solved by hand.

#include <cmath>

#include "analysis/averaging.h"
#include "analysis/market.h"
#include "analysis/optimum.h"
#include "analysis/sweep.h"
#include "core/topologies.h"
#include "tests/analysis/support.h"

namespace pushsum::analysis {
namespace {

TEST(Truth, TheMeanSurvivesCancellationAndCountsWeights) {
  config::Cluster cluster = ClusterOn(3, RingLinks(3));
  cluster.agents[0].input = {1e30};
  cluster.agents[1].input = {3};
  cluster.agents[1].weight = 2;
  cluster.agents[2].input = {-1e30};
  EXPECT_EQ(Averaging::Of(cluster)->mean()[0], 1.5);
}

TEST(Truth, TheGeometricMedianOfATriangleAndItsNearestPointInABox) {
  config::Cluster cluster = ClusterOn(3, RingLinks(3));
  cluster.task.kind = config::TaskKind::kMinimize;
  cluster.task.source = config::CostSource::kDistance;
  cluster.agents[0].input = {-1, 0};
  cluster.agents[1].input = {1, 0};
  cluster.agents[2].input = {0, 5};
  // The sides subtend 120 degrees at (0, 1 / sqrt(3)).
  EXPECT_NEAR(FindOptimum(Problem::Of(cluster).value()).value,
              (5 + std::sqrt(3)) / 3, 1e-14);
  cluster.task.regularizer.set = {FeasibleSet::Kind::kBox, 0, -9, 0};
  EXPECT_NEAR(FindOptimum(Problem::Of(cluster).value()).value, 7 / 3.0, 1e-14);
}

TEST(Truth, PricesClearTheMarket) {
  config::Cluster cluster = ClusterOn(2, RingLinks(2));
  for (auto& agent : cluster.agents) agent.input.clear();
  // Marginal costs run from 0 to 10, and from 20 to 30.
  cluster.agents[0].problem.generators = {{.quadratic = 0.5, .max = 10}};
  cluster.agents[1].problem.generators = {
      {.quadratic = 0.5, .linear = 20, .max = 10}};
  const auto prices = [&](double demand) {
    cluster.agents[0].problem.demand = demand;
    return ClearingPrices(cluster);
  };
  EXPECT_NEAR(prices(14)->low, 24, 1e-13);
  EXPECT_NEAR(prices(14)->high, 24, 1e-13);
  EXPECT_NEAR(prices(10)->low, 10, 1e-13);
  EXPECT_NEAR(prices(10)->high, 20, 1e-13);
  EXPECT_FALSE(prices(21).ok());
  cluster.agents[1].problem.generators = {{.linear = 20, .max = 10}};
  EXPECT_EQ(prices(14)->low, 20);
  EXPECT_EQ(prices(14)->high, 20);
}

TEST(Series, ATrialThatEndedCountsWithItsLastError) {
  const Series series = {"",
                         "",
                         {{1, {{0, 9}, {1, 1}}, ""},
                          {2, {{0, 9}, {1, 2}, {2, 7}, {3, 0.5}}, ""},
                          {3, {{0, 9}, {1, 8}, {2, 6}, {3, 4}}, ""}}};
  const Series::Spread last = series.Spreads().back();
  EXPECT_EQ(last.round, 3U);
  EXPECT_EQ(last.least, 0.5);
  EXPECT_EQ(last.median, 1);
  EXPECT_EQ(last.most, 4);
  EXPECT_EQ(series.RoundsTo(2), 3U) << "round 1 was there, but did not stay";
  EXPECT_EQ(series.RoundsTo(0.5), std::nullopt);
}

}  // namespace
}  // namespace pushsum::analysis
