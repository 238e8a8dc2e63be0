#include "core/sums.h"

#include <algorithm>
#include <utility>

namespace pushsum {

void StoredSums::AssignAny(const Sums& sums) {
  const size_t size =
      sums.high.size() == sums.low.size() ? sums.high.size() : 0;
  // A move leaves the size, but takes the room.
  if (std::exchange(size_, size) != size || (size > kLanes && many_.empty())) {
    few_ = {};
    many_.assign(size > kLanes ? 2 * Padded(size) : 0, 0.0);
  }
  double* high = size > kLanes ? many_.data() : few_.data();
  std::ranges::copy(sums.high.first(size), high);
  std::ranges::copy(sums.low.first(size), high + Padded(size));
  summable_size_ = AreSummable(sums.high) && AreSummable(sums.low) ? size : 0;
}

}  // namespace pushsum
