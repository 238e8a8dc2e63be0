// The certificate of a method that sees only gradients.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_GAP_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_GAP_H_

#include <span>

#include "core/optimize/fit/stage.h"

namespace pushsum::fit {

// Bounds how far the objective at x is above its minimum, given a smooth mean
// loss there and its gradient.
//
// The loss lies above its tangent plane, because it is convex, and it lies
// above zero. So it lies above that plane times any factor from 0 to 1. The
// lowest point of such a scaled plane plus the penalties is a lower bound on
// the minimum. Without a penalty the only bound is zero.
double GapBound(const Fitting& fitting, std::span<const double> x, double loss,
                std::span<const double> gradient);

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_GAP_H_
