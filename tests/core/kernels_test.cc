// Every instruction set against plain scalar code, bit for bit.

#include "core/kernels.h"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <vector>

#include "core/random.h"
#include "hwy/targets.h"

namespace pushsum {
namespace {

struct TwoDoubles {
  double high;
  double low;

  void Add(double x) {
    const double sum = high + x;
    const double taken = sum - high;
    low += (high - (sum - taken)) + (x - taken);
    high = sum;
  }
};

double ScalarBalance(const Ledger& ledger, size_t c) {
  const double sigma = ledger.sigma[c];
  const auto upper =
      std::bit_cast<double>(std::bit_cast<uint64_t>(sigma) >> 27 << 27);
  TwoDoubles sum{-ledger.out_degree * upper,
                 -ledger.out_degree * ledger.sigma[ledger.stride + c]};
  sum.Add(-ledger.out_degree * (sigma - upper));
  for (size_t link = 0; link < ledger.in_links; ++link) {
    sum.Add(ledger.rho[2 * link * ledger.stride + c]);
    sum.low += ledger.rho[(2 * link + 1) * ledger.stride + c];
  }
  sum.Add(ledger.contributed[c]);
  return sum.high + sum.low;
}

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
  const Ledger ledger{kStride, &numbers[0],           &numbers[kStride],
                      3,       &numbers[7 * kStride], 5};
  std::vector<double> expected_held;
  std::vector<TwoDoubles> expected_sigma;
  for (size_t c = 0; c < kStride; ++c) {
    const double balance = ScalarBalance(ledger, c);
    EXPECT_EQ(Balance(ledger, c), balance);
    expected_held.push_back(balance * 0.3);
    TwoDoubles sigma{ledger.sigma[c], ledger.sigma[kStride + c]};
    sigma.Add(balance * 0.1);
    expected_sigma.push_back({sigma.high, 0});
    expected_sigma.back().Add(sigma.low);
  }

  std::vector<double> held(kStride);
  Settle(ledger, 0.3, 0.1, held.data());
  EXPECT_EQ(held, expected_held);
  for (size_t c = 0; c < kStride; ++c) {
    EXPECT_EQ(ledger.sigma[c], expected_sigma[c].high);
    EXPECT_EQ(ledger.sigma[kStride + c], expected_sigma[c].low);
  }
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
