// The few operations on dense vectors that the optimizers share.

#ifndef PUSHSUM_CORE_OPTIMIZE_VECTORS_H_
#define PUSHSUM_CORE_OPTIMIZE_VECTORS_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

namespace pushsum {

inline double Dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

inline double Norm(std::span<const double> a) { return std::sqrt(Dot(a, a)); }

inline double MaxNorm(std::span<const double> a) {
  double largest = 0;
  for (double value : a) largest = std::max(largest, std::abs(value));
  return largest;
}

inline std::vector<double> Difference(std::span<const double> a,
                                      std::span<const double> b) {
  std::vector<double> difference(a.size());
  for (size_t c = 0; c < a.size(); ++c) difference[c] = a[c] - b[c];
  return difference;
}

// Moves `a` the given share of the way to `b`.
inline void MoveTowards(std::span<double> a, std::span<const double> b,
                        double share) {
  for (size_t c = 0; c < a.size(); ++c) a[c] += share * (b[c] - a[c]);
}

// Whether every number is finite and smaller in size than `limit`.
inline bool AllUnder(std::span<const double> a, double limit) {
  return std::ranges::all_of(
      a, [limit](double value) { return std::abs(value) < limit; });
}

// The value moved towards zero by `amount`, stopping at exactly +0.
inline double Shrink(double value, double amount) {
  return value - std::clamp(value, -amount, amount);
}

// A symmetric matrix is stored as its lower triangle, row by row. Requires
// column <= row; Packed(d, 0) is the size for dimension d.
constexpr size_t Packed(size_t row, size_t column) {
  return row * (row + 1) / 2 + column;
}

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_VECTORS_H_
