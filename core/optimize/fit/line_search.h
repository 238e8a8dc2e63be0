// Finds the minimum of a convex function along a line, from its slopes.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_LINE_SEARCH_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_LINE_SEARCH_H_

#include <array>
#include <optional>
#include <span>

#include "core/optimize/fit/request.h"

namespace pushsum::fit {

// A cycle costs far more than a pass over the rows, so each one tries many
// lengths. Slopes still tell the way when values differ only by rounding.
class LineSearch {
 public:
  // The slope at length zero must be negative.
  explicit LineSearch(double slope);

  // The step lengths to try next, in rising order.
  std::span<const double> lengths() const { return lengths_; }

  // Takes the slope at each length. Returns the length of the minimum, or
  // nothing if there are new lengths to try.
  std::optional<double> Narrow(std::span<const double> slopes);

 private:
  struct End {
    double length;
    double slope;
  };

  double flat_;
  End low_;
  std::optional<End> high_;
  int rounds_ = 0;
  std::array<double, kSearchLengths> lengths_{};
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_LINE_SEARCH_H_
