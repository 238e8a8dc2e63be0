#include "core/summary/readings.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

namespace pushsum {
namespace {

using std::chrono::seconds;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class ReadingsTest : public ::testing::Test {
 protected:
  static Readings Fresh() {
    return {{{.name = "t", .least = -40, .most = 60, .expire = seconds(10)}},
            1};
  }
  double At(int second) const { return readings_.InputAt(seconds(second))[0]; }
  bool Set(double value, int second) {
    return readings_.Set(0, value, seconds(second)).ok();
  }
  void Hear(double value, int second, bool renews) {
    readings_.HearSource(0, value, seconds(second), renews);
  }

  Readings readings_ = Fresh();
};

TEST_F(ReadingsTest, AReadingCountsUntilItExpiresAndTheSameValueRenewsIt) {
  ASSERT_TRUE(Set(20, 100));
  EXPECT_EQ(readings_.NextExpiry(seconds(101)), seconds(110));
  EXPECT_EQ(At(109), 20);
  EXPECT_EQ(At(110), kNoReading);
  EXPECT_THAT(readings_.Warnings(seconds(110)),
              ElementsAre(HasSubstr("expired")));
  ASSERT_TRUE(Set(20, 115));
  EXPECT_EQ(At(124), 20);
}

TEST_F(ReadingsTest, AGlitchIsCountedAndNeitherReplacesNorRenewsAReading) {
  ASSERT_TRUE(Set(60, 0));
  for (const double glitch : {85.0, -40.000001, std::nan(""), -HUGE_VAL})
    EXPECT_FALSE(Set(glitch, 5));
  EXPECT_EQ(readings_.refused(0), 4);
  EXPECT_EQ(At(9), 60);
  EXPECT_EQ(At(10), kNoReading);
  ASSERT_TRUE(Set(-40, 11));
  EXPECT_THAT(readings_.Warnings(seconds(11)), IsEmpty());
}

TEST_F(ReadingsTest, ASourceThatIsStuckOnAGlitchRenewsNothing) {
  Hear(20, 0, true);
  for (int second = 1; second < 12; ++second) Hear(85, second, true);
  EXPECT_EQ(At(9), 20);
  EXPECT_EQ(At(11), kNoReading);
  EXPECT_EQ(readings_.refused(0), 1);
}

TEST_F(ReadingsTest, WhatWasSetHoldsUntilItExpiresOrTheSourceChanges) {
  Hear(20, 0, true);
  ASSERT_TRUE(Set(30, 1));
  Hear(20, 5, true);
  EXPECT_EQ(At(5), 30);
  Hear(20, 11, true);
  EXPECT_EQ(At(11), 20);
  ASSERT_TRUE(Set(kNoReading, 12));
  EXPECT_EQ(At(12), kNoReading);
  Hear(21, 13, true);
  EXPECT_EQ(At(13), 21);
}

TEST_F(ReadingsTest, ARestartGivesAReadingNoMoreTime) {
  Hear(20, 0, false);
  const Readings::Slot stored = readings_.slots()[0];
  readings_ = Fresh();
  readings_.Restore(0, stored);
  Hear(20, 8, false);
  EXPECT_EQ(At(9), 20);
  EXPECT_EQ(At(10), kNoReading);
}

}  // namespace
}  // namespace pushsum
