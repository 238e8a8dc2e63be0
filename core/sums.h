// The numbers in a message.

#ifndef PUSHSUM_CORE_SUMS_H_
#define PUSHSUM_CORE_SUMS_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/kernels.h"

namespace pushsum {

// Double-doubles: coordinate c is high[c] + low[c], and the weight is last.
struct Sums {
  std::span<const double> high;
  std::span<const double> low;
};

// A copy of some sums, padded as an agent keeps them. A few need no allocation.
class StoredSums {
 public:
  // If `high` and `low` differ in length, this stores empty sums, which every
  // agent refuses.
  void Assign(const Sums& sums) {
    if (size_ > kLanes || size_ != sums.high.size() ||
        size_ != sums.low.size()) {
      return AssignAny(sums);
    }
    for (size_t c = 0; c < size_; ++c) {
      few_[c] = sums.high[c];
      few_[kLanes + c] = sums.low[c];
    }
  }

  Sums view() const {
    const double* high = size_ > kLanes ? many_.data() : few_.data();
    return {{high, size_}, {high + Padded(size_), size_}};
  }

  // Whether there are `size` coordinates, and every number is safe to sum.
  bool Fits(size_t size) const {
    return size == size_ && AreSummable(view().high) && AreSummable(view().low);
  }

  // The whole double-double array. The first holds up to kLanes coordinates.
  const std::array<double, 2 * kLanes>& few() const { return few_; }
  const std::vector<double>& many() const { return many_; }

 private:
  void AssignAny(const Sums& sums);

  size_t size_ = 0;
  std::array<double, 2 * kLanes> few_{};
  std::vector<double> many_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_SUMS_H_
