// Highway compiles this file once for each instruction set.

#include "core/kernels.h"

#include <cstdint>

#include "core/paper.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace pushsum::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Block = hn::CappedTag<double, kLanes>;

// DoubleDouble's operator+.
template <class V>
HWY_INLINE void Accumulate(V& high, V& low, V addend) {
  const V sum = hn::Add(high, addend);
  const V taken = hn::Sub(sum, high);
  const V error =
      hn::Add(hn::Sub(high, hn::Sub(sum, taken)), hn::Sub(addend, taken));
  high = sum;
  low = hn::Add(low, error);
}

// paper::EndRobustRound, for a block of coordinates.
HWY_INLINE hn::Vec<Block> BalanceAt(const Ledger& ledger, size_t c) {
  const Block d;
  const hn::RebindToUnsigned<Block> bits;
  const auto upper_bits = hn::BitCast(d, hn::Set(bits, ~uint64_t{0} << 27));
  const auto degree = hn::Set(d, -ledger.out_degree);
  const auto sigma = hn::LoadU(d, ledger.sigma + c);
  const auto upper = hn::And(sigma, upper_bits);

  auto high = hn::Mul(degree, upper);
  auto low = hn::Mul(degree, hn::LoadU(d, ledger.sigma + ledger.stride + c));
  Accumulate(high, low, hn::Mul(degree, hn::Sub(sigma, upper)));
  const double* rho = ledger.rho + c;
  for (size_t link = 0; link < ledger.in_links; ++link) {
    Accumulate(high, low, hn::LoadU(d, rho));
    low = hn::Add(low, hn::LoadU(d, rho + ledger.stride));
    rho += 2 * ledger.stride;
  }
  Accumulate(high, low, hn::LoadU(d, ledger.contributed + c));
  return hn::Add(high, low);
}

HWY_INLINE void GiveAt(const Ledger& ledger, size_t c, hn::Vec<Block> share) {
  const Block d;
  auto high = hn::LoadU(d, ledger.sigma + c);
  auto low = hn::LoadU(d, ledger.sigma + ledger.stride + c);
  Accumulate(high, low, share);
  auto rest = hn::Zero(d);
  Accumulate(high, rest, low);
  hn::StoreU(high, d, ledger.sigma + c);
  hn::StoreU(rest, d, ledger.sigma + ledger.stride + c);
}

void SettleAll(const Ledger& shared, double keep, double give, double* held) {
  const Ledger ledger = shared;  // A copy that no store can alias.
  const Block d;
  for (size_t c = 0; c < ledger.stride; c += hn::Lanes(d)) {
    const auto balance = BalanceAt(ledger, c);
    hn::StoreU(hn::Mul(balance, hn::Set(d, keep)), d, held + c);
    GiveAt(ledger, c, hn::Mul(balance, hn::Set(d, give)));
  }
}

void GiveAll(const Ledger& ledger, double give, const double* held) {
  const Block d;
  for (size_t c = 0; c < ledger.stride; c += hn::Lanes(d)) {
    GiveAt(ledger, c, hn::Mul(hn::LoadU(d, held + c), hn::Set(d, give)));
  }
}

bool AllSummable(const double* numbers, size_t count) {
  const hn::ScalableTag<double> d;
  auto fine = hn::Eq(hn::Zero(d), hn::Zero(d));
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    fine = hn::And(fine, hn::Lt(hn::Abs(hn::LoadU(d, numbers + i)),
                                hn::Set(d, kLargestSum)));
  }
  bool all = hn::AllTrue(d, fine);
  for (; i < count; ++i) all &= IsSummable(numbers[i]);
  return all;
}

}  // namespace pushsum::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pushsum {

HWY_EXPORT(SettleAll);
HWY_EXPORT(GiveAll);
HWY_EXPORT(AllSummable);

void Settle(const Ledger& ledger, double keep, double give, double* held) {
  HWY_DYNAMIC_DISPATCH(SettleAll)(ledger, keep, give, held);
}

double Balance(const Ledger& ledger, size_t c) {
  return paper::EndRobustRound({ledger, c});
}

void Give(const Ledger& ledger, double give, const double* held) {
  HWY_DYNAMIC_DISPATCH(GiveAll)(ledger, give, held);
}

bool AreManySummable(std::span<const double> numbers) {
  return HWY_DYNAMIC_DISPATCH(AllSummable)(numbers.data(), numbers.size());
}

}  // namespace pushsum
#endif  // HWY_ONCE
