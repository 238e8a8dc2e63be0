// What a link's past silences make of its present one.

#include "core/member/link_watch.h"

#include <gtest/gtest.h>

#include "core/random.h"

namespace pushsum {
namespace {

constexpr Duration kBeat = std::chrono::milliseconds(125);

class WatchedLink {
 public:
  // One heartbeat, which is lost or arrives. Returns the watch's advice.
  LinkWatch::Action Beat(bool arrives, bool lost_rounds = true) {
    now_ += kBeat;
    round_ += arrives || lost_rounds ? 1 : 0;
    if (arrives) {
      watch.Hear(round_ - link_.round - 1, now_, kBeat);
      link_.Hear(round_, now_, kBeat);
    }
    return watch.Check(link_, now_, kBeat);
  }

  // The seconds until it gives up on total silence, or 60 if it does not.
  double SecondsToGiveUp() {
    int beats = 1;
    while (beats < 480 && Beat(false) != LinkWatch::Action::kGiveUp) ++beats;
    return Seconds(beats * kBeat);
  }

  LinkWatch watch;

 private:
  InLink link_;
  Instant now_{};
  uint64_t round_ = 0;
};

TEST(LinkWatch, WaitsLongerOnALinkThatLosesMore) {
  const struct {
    double loss, least, most;
  } cases[] = {{0, 2, 2}, {0.3, 2, 3.6}, {0.9, 12, 60}};
  for (const auto& [loss, least, most] : cases) {
    Random random(1);
    WatchedLink link;
    for (int i = 0; i < 2000; ++i) link.Beat(!random.Chance(loss));
    link.Beat(true);
    EXPECT_NEAR(link.watch.loss().value(), loss, 0.1);
    EXPECT_FALSE(link.watch.stalling());
    const double seconds = link.SecondsToGiveUp();
    EXPECT_TRUE(least <= seconds && seconds <= most) << loss << ": " << seconds;
  }
}

// TCP holds everything up after a lost packet, and twice as long each time that
// the repeat is lost too.
TEST(LinkWatch, NeverGivesUpOnTheStallsOfTcpAtTenPercentLoss) {
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    Random random(seed);
    WatchedLink link;
    for (int i = 0; i < 20'000; ++i) {
      for (int wait = 1; random.Chance(0.1); wait *= 2) {
        for (int beat = 0; beat < wait; ++beat) {
          ASSERT_NE(link.Beat(false, /*lost_rounds=*/false),
                    LinkWatch::Action::kGiveUp);
        }
      }
      link.Beat(true);
    }
    EXPECT_TRUE(link.watch.stalling());
  }
}

TEST(LinkWatch, AnExcuseLastsUntilTheLinkIsHeard) {
  WatchedLink link;
  link.Beat(true);
  link.watch.Excuse(std::chrono::seconds(3));
  EXPECT_EQ(WatchedLink(link).SecondsToGiveUp(), 2 + 3);
  link.Beat(true);
  EXPECT_EQ(link.SecondsToGiveUp(), 2);
}

TEST(LinkWatch, ForgetsOneOldStall) {
  WatchedLink link;
  link.Beat(true);
  for (int i = 0; i < 6; ++i) link.Beat(false, /*lost_rounds=*/false);
  link.Beat(true);
  EXPECT_GT(WatchedLink(link).SecondsToGiveUp(), 10);
  for (int i = 0; i < 240; ++i) link.Beat(true);
  EXPECT_EQ(link.SecondsToGiveUp(), 2);
}

}  // namespace
}  // namespace pushsum
