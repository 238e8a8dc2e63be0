// Every instruction set against the functions of core/paper.h, bit for bit.

#include "core/kernels.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "core/paper.h"
#include "core/random.h"
#include "hwy/targets.h"

namespace pushsum {
namespace {

class Kernels : public testing::TestWithParam<int64_t> {
 protected:
  Kernels() { hwy::SetSupportedTargetsForTest(GetParam()); }
  ~Kernels() override { hwy::SetSupportedTargetsForTest(0); }
};

TEST_P(Kernels, MatchTheScalarPath) {
  constexpr size_t kStride = 9 * kLanes;
  Random random(3);
  std::vector<double> numbers(9 * kStride);
  for (double& x : numbers) {
    x = std::ldexp(random.Uniform() - 0.5,
                   static_cast<int>(random.Below(80)) - 40);
  }
  std::vector<double> expected = numbers;
  const auto ledger = [](std::vector<double>& in) {
    return Ledger{kStride, &in[0], &in[kStride], 3, &in[7 * kStride], 5};
  };
  constexpr double kShare = 1.0 / 6;
  std::vector<double> z(kStride);
  Settle(ledger(numbers), kShare, kShare, z.data());
  Give(ledger(numbers), kShare, z.data());
  for (size_t c = 0; c < kStride; ++c) {
    EXPECT_EQ(z[c], paper::EndConvergentRound({ledger(expected), c}, kShare));
    paper::GiveShare({ledger(expected), c}, z[c], kShare);
  }
  EXPECT_EQ(numbers, expected);
}

TEST_P(Kernels, CancelLargeSumsExactly) {
  // 2^70 * 3 + 1/2 arrives, and 2^70 + 1/8 was given to each of three links.
  std::vector<double> numbers(5 * kLanes);
  numbers[0] = 1;
  numbers[kLanes] = 0x3p70;
  numbers[2 * kLanes] = 0.5;
  numbers[3 * kLanes] = 0x1p70;
  numbers[4 * kLanes] = 0.125;
  EXPECT_EQ(Balance({kLanes, &numbers[0], &numbers[kLanes], 1,
                     &numbers[3 * kLanes], 3},
                    0),
            1.125);
}

TEST_P(Kernels, FindANonFiniteNumberAnywhere) {
  for (size_t size = 1; size < 40; ++size) {
    std::vector<double> numbers(size, -1e250);
    EXPECT_TRUE(AreSummable(numbers));
    for (double& x : numbers) {
      x = size % 2 == 0 ? std::nan("") : -HUGE_VAL;
      EXPECT_FALSE(AreSummable(numbers));
      x = 1;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    EveryTarget, Kernels,
    testing::ValuesIn(hwy::SupportedAndGeneratedTargets()));

}  // namespace
}  // namespace pushsum
