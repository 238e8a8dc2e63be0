#include "core/pacer.h"

#include <gtest/gtest.h>

namespace pushsum {
namespace {

class PacerTest : public testing::Test {
 protected:
  using Ms = std::chrono::milliseconds;
  static constexpr Duration kHeartbeat = Ms(100);

  // Runs rounds in which nothing is shared, each so long after it is due.
  void Repeat(int rounds, bool news, Duration late = {}) {
    for (; rounds > 0; --rounds) {
      now_ = pacer_.NextRound(0) + late;
      pacer_.BeginRound(now_);
      pacer_.EndRound(now_, news);
    }
  }

  void Hear(uint32_t quiet_rounds, uint64_t rounds_passed, bool weight) {
    Pacer::Heard heard;
    heard.Add(quiet_rounds, rounds_passed);
    pacer_.Hear(heard, weight);
  }

  Duration Wait(double weight = 0) const {
    return pacer_.NextRound(weight) - now_;
  }

  Pacer pacer_{kHeartbeat};
  Instant now_{};
};

TEST_F(PacerTest, RunsAtOnceAtTheStartAndWhenThereIsEnoughWeight) {
  EXPECT_EQ(Wait(), Ms(0));
  Repeat(1, true);
  EXPECT_EQ(Wait(0.59), Ms(1));
  EXPECT_FALSE(pacer_.Shares(now_, 0.59));
  EXPECT_EQ(Wait(0.6), Ms(0));
  EXPECT_TRUE(pacer_.Shares(now_, 0.6));
}

TEST_F(PacerTest, MakesDoWithLessWeightOnlyIfSomeArrives) {
  EXPECT_FALSE(pacer_.Shares(9 * kHeartbeat, 0.1));
  EXPECT_TRUE(pacer_.Shares(9 * kHeartbeat, 1));
  Hear(0, 1, true);
  EXPECT_FALSE(pacer_.Shares(11 * kHeartbeat, 0.1));
  EXPECT_TRUE(pacer_.Shares(12 * kHeartbeat, 0.1));
  EXPECT_TRUE(pacer_.Shares(12 * kHeartbeat, 0.07));
  // Once weight is plentiful, it asks for as much as at first.
  EXPECT_TRUE(pacer_.Shares(12 * kHeartbeat, 5));
  EXPECT_FALSE(pacer_.Shares(12 * kHeartbeat, 0.59));
  EXPECT_TRUE(pacer_.Shares(12 * kHeartbeat, 0.6));
}

TEST_F(PacerTest, RepeatsEverMoreSlowlyUntilItShares) {
  Repeat(40, true);
  EXPECT_EQ(Wait(), Ms(10));
  Repeat(1000, true);
  EXPECT_EQ(Wait(), kHeartbeat);
  ASSERT_TRUE(pacer_.Shares(now_, 1));
  EXPECT_EQ(Wait(), Ms(1));
}

TEST_F(PacerTest, RepeatsSoonerWhileMessagesAreBeingLost) {
  Repeat(1, true);
  for (int i = 0; i < 30; ++i) Hear(0, 4, false);
  EXPECT_EQ(Wait(), Duration(125));
  for (int i = 0; i < 200; ++i) {
    Hear(0, 1, false);
    pacer_.EndRound(now_, true);
  }
  ASSERT_TRUE(pacer_.Shares(now_, 1));
  EXPECT_EQ(Wait(), Ms(1));
}

TEST_F(PacerTest, RepeatsLaterWhenRoundsRunLate) {
  Repeat(1, true);
  Repeat(1, true, Ms(8));
  EXPECT_EQ(Wait(), Ms(9));
}

TEST_F(PacerTest, RestsAfterEnoughQuietRoundsInARow) {
  Repeat(Pacer::kRoundsToRest - 1, false);
  Repeat(1, true);
  Repeat(Pacer::kRoundsToRest - 1, false);
  EXPECT_FALSE(pacer_.at_rest());
  Repeat(1, false);
  EXPECT_TRUE(pacer_.at_rest());
  // It keeps to whole heartbeats, even with weight and after a late round.
  Repeat(1, false, Ms(30));
  EXPECT_EQ(Wait(1), Ms(70));
}

TEST_F(PacerTest, WakesForNewsFromUpstreamButNotForItsOwnEcho) {
  Repeat(Pacer::kRoundsToRest, false);
  Hear(Pacer::kRoundsToRest - 1, 1, true);
  EXPECT_TRUE(pacer_.at_rest());
  EXPECT_GT(Wait(), Ms(0));
  Hear(5, 1, false);
  EXPECT_EQ(Wait(), Ms(0));
  Repeat(1, false);
  EXPECT_EQ(pacer_.quiet_rounds(), 6);
  Hear(0, 1, false);  // An agent that is awake keeps its pace.
  EXPECT_GT(Wait(), Ms(0));
}

TEST_F(PacerTest, HurriesForOneRound) {
  Repeat(Pacer::kRoundsToRest, false);
  pacer_.Hurry();
  EXPECT_FALSE(pacer_.at_rest());
  EXPECT_EQ(Wait(), Ms(0));
  Repeat(1, false);
  EXPECT_EQ(Wait(), Ms(1));
}

}  // namespace
}  // namespace pushsum
