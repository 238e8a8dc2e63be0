// Exact minimization of a convex quadratic plus the regularizer.

#ifndef PUSHSUM_CORE_OPTIMIZE_QUADRATIC_H_
#define PUSHSUM_CORE_OPTIMIZE_QUADRATIC_H_

#include <optional>
#include <span>
#include <vector>

#include "core/optimize/regularizer.h"

namespace pushsum {

struct QuadraticMinimum {
  std::vector<double> x;
  // About the least curvature among the free coordinates, once each is scaled
  // to a curvature of 1. Rounding errors in x grow by its inverse.
  double flattest = 1;
};

// Minimizes x' H x / 2 - pull . x plus the regularizer, whose set must be
// everything, a box or a ball. H is a lower triangle, row by row, and `guess`
// only saves time. Zeros and bounds are exact.
//
// Among several minimizers it picks one that uses independent columns, and the
// same one for nearly equal arguments, so that agents agree. It returns nothing
// if H is indefinite, or there is no minimum that rounding lets it find.
std::optional<QuadraticMinimum> MinimizeQuadratic(
    std::span<const double> triangle, std::span<const double> pull,
    const Regularizer& regularizer, std::span<const double> guess);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_QUADRATIC_H_
