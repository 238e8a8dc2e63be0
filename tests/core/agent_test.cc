// One agent's handling of messages and inputs.

#include "core/agent.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/topologies.h"
#include "tests/core/circle.h"

namespace pushsum {
namespace {

Message RoundWith(uint64_t round, const std::vector<double>& high,
                  const std::vector<double>& low) {
  return {{.incarnation = 7, .round = round}, {high, low}, {}};
}

TEST(Agent, KeepsTheHighestRoundOfALink) {
  Circle pair({0, 0}, RingLinks(2), Circle::Fixed());
  const std::vector<double> zero(3);
  Agent& agent = pair.agent(0);
  EXPECT_EQ(agent.Receive(0, RoundWith(2, {12, 2, 2}, zero)),
            Receipt::kApplied);
  EXPECT_EQ(agent.Receive(0, RoundWith(2, {12, 2, 2}, zero)), Receipt::kLate);
  EXPECT_EQ(agent.Receive(0, RoundWith(1, {5, 1, 1}, zero)), Receipt::kLate);
  EXPECT_EQ(agent.mass().received(0).high[0], 12);
}

TEST(Agent, RefusesImpossibleSumsAndChangesNothing) {
  Circle pair({0, 0}, RingLinks(2), Circle::Fixed());
  const std::vector<double> zero(3);
  Agent& agent = pair.agent(0);
  ASSERT_EQ(agent.Receive(0, RoundWith(1, {5, 1, 1}, zero)), Receipt::kApplied);
  EXPECT_EQ(agent.Receive(0, RoundWith(9, {5, 1}, {0, 0})),
            Receipt::kWrongSize);
  EXPECT_EQ(agent.Receive(0, RoundWith(9, {5, 1, 1}, {0})),
            Receipt::kWrongSize);
  for (double bad : {std::nan(""), HUGE_VAL, -HUGE_VAL, 1e308}) {
    for (size_t c = 0; c < 3; ++c) {
      std::vector<double> sums = {5, 2, 2};
      sums[c] = bad;
      EXPECT_EQ(agent.Receive(0, RoundWith(9, sums, zero)),
                Receipt::kNotFinite);
      EXPECT_EQ(agent.Receive(0, RoundWith(9, {5, 2, 2}, sums)),
                Receipt::kNotFinite);
    }
  }
  EXPECT_EQ(agent.Receive(0, RoundWith(9, {5, 1, 0.5}, zero)),
            Receipt::kNotFinite);
  EXPECT_EQ(agent.Receive(0, RoundWith(2, {6, 2, 2}, zero)), Receipt::kApplied);
}

TEST(Agent, RefusesALinkThatItDoesNotHave) {
  Circle pair({0, 0}, RingLinks(2), Circle::Fixed());
  const std::vector<double> zero(3);
  for (const size_t link : {size_t{1}, SIZE_MAX}) {
    EXPECT_EQ(pair.agent(0).Receive(link, RoundWith(1, {5, 1, 1}, zero)),
              Receipt::kNoSuchLink);
  }
  EXPECT_EQ(pair.agent(0).links()[0].received, 0);
}

TEST(Agent, ReceivesSeveralArrivalsInTurn) {
  Circle pair({0, 0}, RingLinks(2), Circle::Fixed());
  const std::vector<double> zero(3);
  const StoredMessage early(RoundWith(1, {5, 1, 1}, zero));
  const StoredMessage late(RoundWith(2, {12, 2, 2}, zero));
  const Arrival arrivals[] = {{3, &early}, {0, &late}, {0, &early}};
  pair.agent(0).Receive(arrivals);
  EXPECT_EQ(pair.agent(0).mass().received(0).high[0], 12);
  EXPECT_EQ(pair.agent(0).links()[0].received, 1);
}

TEST(Agent, BeatsOnMultiplesOfTheHeartbeatAtRest) {
  using std::chrono::milliseconds;
  Agent alone({}, std::make_unique<Average>(std::vector{1.0}));
  for (int round = 0; round < 100; ++round) alone.Tick(milliseconds(1000));
  ASSERT_TRUE(alone.at_rest());
  EXPECT_EQ(alone.next_tick(), milliseconds(1125));
  alone.Tick(milliseconds(1140));
  EXPECT_EQ(alone.next_tick(), milliseconds(1250));
}

TEST(Agent, LateMessagesAroundAChangeOfLifeAreNotTakenForImpossible) {
  Circle pair({0, 0}, RingLinks(2), {});
  pair.Run(50);
  Agent& agent = pair.agent(0);
  const std::vector<double> small = {0, 1, 1};
  const std::vector<double> zero(3);
  const auto push = [&](uint64_t incarnation, uint64_t round) {
    return agent.Receive(
        0, {{incarnation, agent.epoch(), round}, {small, zero}, {}});
  };
  pair.Kill(1);
  EXPECT_EQ(push(1000, 99), Receipt::kNotFinite);
  EXPECT_EQ(push(2000, 1), Receipt::kOtherEpoch);
  EXPECT_EQ(push(2000, 2), Receipt::kOtherEpoch);
}

TEST(Agent, HearsNothingForAThousandRoundsAndIsExactAfterwards) {
  Circle ring({1, 2, 6}, RingLinks(3), Circle::Fixed());
  for (int round = 0; round < 1000; ++round) {
    ring.Run(1, [](Link link) { return link.to != 0; });
    for (size_t i = 0; i < 3; ++i) ASSERT_TRUE(std::isfinite(ring.estimate(i)));
  }
  EXPECT_GE(ring.agent(0).mass().w(), 0x1p-33);
  ring.Run(300);
  EXPECT_EQ(ring.Judge().state, State::kConverged);
  for (size_t i = 0; i < 3; ++i) EXPECT_NEAR(ring.estimate(i), 3, 1e-14);
}

TEST(Agent, HoldsBackAnInputChangeWhileStarved) {
  Circle ring({1, 2, 6}, RingLinks(3), Circle::Fixed());
  const auto deaf = [](Link link) { return link.to != 0; };
  ring.Run(100, deaf);
  ASSERT_TRUE(ring.agent(0).SetInput(std::vector{4.0}).ok());
  ring.Run(10, deaf);
  EXPECT_NEAR(ring.estimate(0), 1, 1e-12);
  EXPECT_FALSE(ring.agent(0).task().satisfied());
  ring.Run(300);
  EXPECT_NEAR(ring.estimate(0), 4, 1e-14);
}

TEST(Agent, FollowsAnInputWithoutANewEpoch) {
  Circle ring({1, 2, 6}, RingLinks(3), {});
  ring.Run(300);
  const uint64_t epoch = ring.agent(1).epoch();
  ASSERT_TRUE(ring.agent(0).SetInput(std::vector{1000.0}).ok());
  EXPECT_EQ(ring.Judge().state, State::kConverging);
  ring.Run(300);
  EXPECT_NEAR(ring.estimate(2), 336, 1e-12);
  ASSERT_TRUE(ring.agent(0).SetInput(std::vector{0.0}).ok());
  ring.Run(300);
  EXPECT_NEAR(ring.estimate(2), 8.0 / 3, 1e-14);
  EXPECT_EQ(ring.agent(1).epoch(), epoch);
}

TEST(Agent, AHugeInputLeavesNoLastingError) {
  for (const Protocol& protocol : {Protocol(), Circle::Fixed()}) {
    Circle ring({1e18, 2e-3, 6e-3}, RingLinks(3), protocol);
    ring.Run(20'000);
    ASSERT_TRUE(ring.agent(0).SetInput(std::vector{1e-3}).ok());
    ring.Run(1000);
    EXPECT_EQ(ring.Judge().state, State::kConverged);
    for (size_t i = 0; i < 3; ++i) EXPECT_NEAR(ring.estimate(i), 3e-3, 1e-17);
  }
}

TEST(Agent, RefusesABadInput) {
  Circle alone({5}, {}, {});
  EXPECT_FALSE(alone.agent(0).SetInput(std::vector{1.0, 2.0}).ok());
  EXPECT_FALSE(alone.agent(0).SetInput(std::vector{std::nan("")}).ok());
  EXPECT_FALSE(alone.agent(0).SetInput(std::vector{1e300}).ok());
  alone.Run(10);
  EXPECT_EQ(alone.estimate(0), 5);
  EXPECT_EQ(alone.Judge().state, State::kConverged);
}

}  // namespace
}  // namespace pushsum
