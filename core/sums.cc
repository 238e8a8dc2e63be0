#include "core/sums.h"

#include <algorithm>

namespace pushsum {

void StoredSums::AssignAny(const Sums& sums) {
  const size_t size =
      sums.high.size() == sums.low.size() ? sums.high.size() : 0;
  size_ = size;
  many_.resize(size > kLanes ? 2 * Padded(size) : 0);
  double* out = size > kLanes ? many_.data() : few_.data();
  for (const std::span<const double> half : {sums.high, sums.low}) {
    out = std::ranges::copy(half.first(size), out).out;
    out = std::fill_n(out, Padded(size) - size, 0.0);
  }
  summable_size_ = AreSummable(sums.high) && AreSummable(sums.low) ? size : 0;
}

}  // namespace pushsum
