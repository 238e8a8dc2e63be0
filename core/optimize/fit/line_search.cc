#include "core/optimize/fit/line_search.h"

#include <cmath>

namespace pushsum::fit {

LineSearch::LineSearch(double slope) : flat_(-0.01 * slope), low_{0, slope} {
  // Powers of four, with 1 among them.
  for (size_t i = 0; i < kSearchLengths; ++i) {
    lengths_[i] = std::ldexp(1, 2 * static_cast<int>(i) - 34);
  }
}

std::optional<double> LineSearch::Narrow(std::span<const double> slopes) {
  for (size_t i = 0; i < kSearchLengths; ++i) {
    if (slopes[i] >= 0) {
      high_ = {lengths_[i], slopes[i]};
      break;
    }
    low_ = {lengths_[i], slopes[i]};
  }
  if (!high_) return low_.length;
  constexpr int kMostRounds = 12;
  if (high_->slope - low_.slope <= flat_ || ++rounds_ == kMostRounds) {
    return std::lerp(low_.length, high_->length,
                     low_.slope / (low_.slope - high_->slope));
  }
  for (size_t i = 0; i < kSearchLengths; ++i) {
    lengths_[i] = std::lerp(low_.length, high_->length,
                            static_cast<double>(i + 1) / (kSearchLengths + 1));
  }
  return std::nullopt;
}

}  // namespace pushsum::fit
