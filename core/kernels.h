// The functions of core/paper.h, fused into one SIMD pass over all coordinates.
// The instruction set is chosen at run time, and every choice gives the same
// bits as those functions.

#ifndef PUSHSUM_CORE_KERNELS_H_
#define PUSHSUM_CORE_KERNELS_H_

#include <cmath>
#include <cstddef>
#include <span>

namespace pushsum {

// Arrays are padded to a multiple of this.
inline constexpr size_t kLanes = 4;

constexpr size_t Padded(size_t size) {
  return (size + kLanes - 1) / kLanes * kLanes;
}

// An agent's running sums. A double-double array is `stride` high parts
// followed by `stride` low parts.
struct Ledger {
  size_t stride;
  const double* contributed;
  const double* rho;  // One double-double array for each in-link.
  size_t in_links;
  double* sigma;
  double out_degree;  // Under 2^26.
};

// With balance = contributed + sum of rho - out_degree * sigma:
// held = keep * balance, and sigma += give * balance.
void Settle(const Ledger& ledger, double keep, double give, double* held);

// The balance of one coordinate, to the same bits as Settle finds.
double Balance(const Ledger& ledger, size_t c);

// sigma += give * held.
void Give(const Ledger& ledger, double give, const double* held);

inline constexpr double kLargestSum = 1e290;

// Whether a number is finite and small enough to be summed.
inline bool IsSummable(double x) { return std::abs(x) < kLargestSum; }

bool AreManySummable(std::span<const double> numbers);

inline bool AreSummable(std::span<const double> numbers) {
  if (numbers.size() > kLanes) return AreManySummable(numbers);
  bool all = true;
  for (double x : numbers) all &= IsSummable(x);
  return all;
}

}  // namespace pushsum

#endif  // PUSHSUM_CORE_KERNELS_H_
