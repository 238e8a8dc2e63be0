// The certificate of a method that sees only gradients.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_GAP_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_GAP_H_

#include <span>

#include "core/optimize/fit/stage.h"

namespace pushsum::fit {

// Bounds how far the objective at x is above its minimum, given a smooth mean
// loss there and its gradient.
//
// A convex loss lies above its tangent plane, and above zero, and so above any
// share of that plane. The lowest point of such a share plus the penalties is a
// lower bound on the minimum. Without a penalty the only bound is zero.
double GapBound(const Fitting& fitting, std::span<const double> x, double loss,
                std::span<const double> gradient);

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_GAP_H_
