#include "core/sums.h"

#include <algorithm>

namespace pushsum {

void StoredSums::AssignAny(const Sums& sums) {
  size_ = sums.high.size() == sums.low.size() ? sums.high.size() : 0;
  many_.resize(size_ > kLanes ? 2 * Padded(size_) : 0);
  double* out = size_ > kLanes ? many_.data() : few_.data();
  for (const std::span<const double> half : {sums.high, sums.low}) {
    out = std::ranges::copy(half.first(size_), out).out;
    out = std::fill_n(out, Padded(size_) - size_, 0.0);
  }
}

}  // namespace pushsum
