// Healing, one scenario at a time. A round here is one heartbeat, 125 ms.

#include <gmock/gmock.h>

#include "core/topologies.h"
#include "tests/core/circle.h"

namespace pushsum {
namespace {

class Healing : public testing::Test {
 protected:
  Healing() { four_.Run(100); }

  void ExpectEstimates(const std::vector<size_t>& agents, double mean) {
    for (size_t i : agents) EXPECT_NEAR(four_.estimate(i), mean, 1e-9) << i;
  }

  Circle four_{{1, 2, 6, 11}, CompleteLinks(4), {}};
};

TEST_F(Healing, SurvivorsFindTheirOwnMeanAndTheDeadCanReturn) {
  four_.Kill(3);
  four_.Run(140);
  EXPECT_EQ(four_.Judge().state, State::kPartial);
  EXPECT_THAT(four_.Judge().missing, testing::ElementsAre("3"));
  ExpectEstimates({0, 1, 2}, 3);

  four_.Start(3, 2000);
  four_.Run(50);
  EXPECT_EQ(four_.Judge().state, State::kConverged);
  ExpectEstimates({0, 1, 2, 3}, 5);
}

TEST_F(Healing, ARestartWithTheClockSetBackIsNoticed) {
  four_.Start(3, 5);
  four_.Run(60);
  EXPECT_EQ(four_.Judge().state, State::kConverged);
  ExpectEstimates({0, 1, 2, 3}, 5);
}

TEST_F(Healing, AOneWayPartitionMakesTwoParts) {
  four_.Run(200, [](Link link) { return link.from < 2 || link.to >= 2; });
  EXPECT_EQ(four_.Judge().state, State::kPartial);
  ExpectEstimates({0, 1}, 1.5);
  ExpectEstimates({2, 3}, 8.5);
  four_.Run(50);
  ExpectEstimates({0, 1, 2, 3}, 5);
}

TEST_F(Healing, ADeadLinkIsRoutedAround) {
  ASSERT_TRUE(four_.agent(0).SetInput(std::vector{5.0}).ok());
  four_.Run(200, [](Link link) { return link != Link{0, 1}; });
  EXPECT_EQ(four_.Judge().state, State::kConverged);
  ExpectEstimates({0, 1, 2, 3}, 6);
}

TEST_F(Healing, OneDeliveryOfAFarewellIsEnough) {
  four_.agent(3).Leave();
  four_.Run(1, [](Link link) { return link.from != 3 || link.to == 0; });
  four_.Kill(3);
  four_.Run(40);
  EXPECT_EQ(four_.Judge().state, State::kPartial);
  ExpectEstimates({0, 1, 2}, 3);
}

TEST_F(Healing, TheLastGoodEstimateIsServedAndMarkedDuringANewEpoch) {
  const uint64_t epoch = four_.agent(0).epoch();
  four_.Start(3, 2000);
  for (int i = 0; i < 50 && four_.agent(0).epoch() == epoch; ++i) four_.Run(1);
  EXPECT_TRUE(four_.agent(0).MakeReport().stale);
  ExpectEstimates({0}, 5);
  four_.Run(60);
  EXPECT_FALSE(four_.agent(0).MakeReport().stale);
}

TEST_F(Healing, NinetyPercentLossEvictsNobodyInAnHour) {
  const uint64_t epoch = four_.agent(0).epoch();
  Random random(1);
  four_.Run(28'800, [&](Link) { return random.Chance(0.1); });
  EXPECT_EQ(four_.agent(0).epoch(), epoch);
}

TEST_F(Healing, WakingFromALongPauseEvictsNobody) {
  const uint64_t epoch = four_.agent(0).epoch();
  four_.Pause(std::chrono::hours(1));
  four_.Run(20);
  EXPECT_EQ(four_.agent(0).epoch(), epoch);
}

TEST(StartingUp, WhatEarlyStartersAgreedOnIsNotServedAsStale) {
  Circle three({1, 2, 6}, CompleteLinks(3), {});
  three.Run(120, [](Link link) { return link.from != 2 && link.to != 2; });
  for (int round = 0; round < 40; ++round) {
    three.Run(1);
    for (const Report& report : three.Reports()) EXPECT_FALSE(report.stale);
  }
}

TEST(FixedMembership, IsExactAgainAfterARestartInAnyEpoch) {
  Circle ring({1, 2, 6}, RingLinks(3), Circle::Fixed());
  for (uint64_t incarnation : {2000, 3, 4000}) {
    ring.Run(5);
    ring.Start(1, incarnation);
    ring.Run(200);
    EXPECT_EQ(ring.Judge().state, State::kConverged);
    EXPECT_NEAR(ring.estimate(0), 3, 1e-13);
  }
}

TEST(Incarnation, RisesEvenWhenTheClockFalls) {
  const uint64_t first = NextIncarnation(0, 1'700'000'000, 1);
  EXPECT_GT(NextIncarnation(first, 5, 2), first);
  EXPECT_GT(NextIncarnation(0, 1'700'000'001, 2), first);
  EXPECT_NE(NextIncarnation(0, 1'700'000'000, 2), first);
}

}  // namespace
}  // namespace pushsum
