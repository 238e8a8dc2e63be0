#include "core/faults.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <string>

namespace pushsum {
namespace {

// One character for each round: the number of copies delivered.
std::string Deliveries(const Faults& faults, int rounds, uint64_t seed = 1) {
  FaultyLink link(seed, "a", "b");
  std::string copies;
  for (int round = 1; round <= rounds; ++round) {
    copies += static_cast<char>('0' + link.Offer(faults, round).copies);
  }
  return copies;
}

double ShareOf(char c, const std::string& text) {
  return static_cast<double>(std::ranges::count(text, c)) / text.size();
}

Faults Lossy(double loss) {
  Faults faults;
  faults.loss = loss;
  return faults;
}

TEST(Faults, LossHasItsRateAndFollowsTheSeed) {
  EXPECT_NEAR(ShareOf('0', Deliveries(Lossy(0.3), 100'000)), 0.3, 0.005);
  EXPECT_EQ(Deliveries(Lossy(1), 5), "00000");
  EXPECT_EQ(Deliveries({}, 5), "11111");
  EXPECT_EQ(Deliveries(Lossy(0.5), 64, 7), Deliveries(Lossy(0.5), 64, 7));
  EXPECT_NE(Deliveries(Lossy(0.5), 64, 7), Deliveries(Lossy(0.5), 64, 8));
}

TEST(Faults, BurstsKeepTheRateAndHaveTheirMeanLength) {
  Faults faults = Lossy(0.3);
  faults.burst = 8;
  const std::string copies = Deliveries(faults, 200'000);
  double runs = 0;
  for (size_t i = 1; i < copies.size(); ++i)
    runs += copies[i] < copies[i - 1] ? 1 : 0;
  EXPECT_NEAR(ShareOf('0', copies), 0.3, 0.015);
  EXPECT_NEAR(ShareOf('0', copies) * copies.size() / runs, 8, 0.4);
}

TEST(Faults, PatternsCountFromRoundOne) {
  Faults faults = Lossy(0.9);
  faults.pattern = "0010";
  EXPECT_EQ(Deliveries(faults, 9), "001000100");
}

TEST(Faults, MaxGapIsThePapersB) {
  Faults faults = Lossy(1);
  faults.max_gap = 3;
  EXPECT_EQ(Deliveries(faults, 9), "001001001");
  faults.loss = 0.8;
  EXPECT_EQ(Deliveries(faults, 10'000).find("000"), std::string::npos);
}

TEST(Faults, DuplicatesAndJitter) {
  Faults faults;
  faults.duplicate = 0.25;
  EXPECT_NEAR(ShareOf('2', Deliveries(faults, 100'000)), 0.25, 0.005);

  faults.delay = Duration(1000);
  faults.jitter = Duration(400);
  FaultyLink link(1, "a", "b");
  std::vector<Duration> delays;
  for (int round = 1; round <= 10'000; ++round) {
    delays.push_back(link.Offer(faults, round).delay[0]);
  }
  EXPECT_NEAR(std::ranges::min(delays).count(), 600, 2);
  EXPECT_NEAR(std::ranges::max(delays).count(), 1400, 2);
}

TEST(Faults, ALinksOwnEntryReplacesOnlyWhatItNames) {
  Faults general = Lossy(0.3);
  general.delay = Duration(5);
  general.pattern = "01";
  const Faults merged = general.With(Lossy(0.9));
  EXPECT_EQ(merged.loss, 0.9);
  EXPECT_EQ(merged.delay, Duration(5));
  EXPECT_FALSE(merged.pattern);
}

TEST(Faults, BurstsTooShortForTheLossAreRefused) {
  Faults faults = Lossy(0.9);
  faults.burst = 9;
  EXPECT_TRUE(faults.Validate().ok());
  faults.burst = 2;
  EXPECT_FALSE(faults.Validate().ok());
}

}  // namespace
}  // namespace pushsum
