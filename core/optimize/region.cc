#include "core/optimize/region.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "core/optimize/vectors.h"

namespace pushsum {

Region::Region(const Regularizer& regularizer, size_t dimension, double at_zero,
               const Growth& growth)
    : regularizer_(regularizer),
      radius_(std::numeric_limits<double>::infinity()) {
  if (regularizer.intercept) intercept_base_ = radius_;
  if (regularizer.set.compact()) {
    radius_ = regularizer.set.Reach(dimension);
    if (regularizer.intercept) intercept_base_ = radius_;
    return;
  }
  if (!growth.nonnegative) return;
  at_zero = std::max(at_zero, 0.0);
  // With l2, F(0) >= F(x*) + l2 |x*|^2 / 2 and F(x*) >= l2 |x*|^2 / 2.
  if (regularizer.l2 > 0) radius_ = std::sqrt(at_zero / regularizer.l2);
  if (regularizer.l1 > 0) radius_ = std::min(radius_, at_zero / regularizer.l1);
  if (growth.radial) radius_ = std::min(radius_, 2 * at_zero);
  const double slope = std::min(growth.rise, growth.fall);
  if (regularizer.intercept && slope > 0) {
    intercept_base_ = (at_zero + growth.offset) / slope;
    intercept_gain_ = growth.lipschitz / slope;
  }
}

void Region::Project(std::span<double> x) const {
  if (regularizer_.set.compact()) return regularizer_.set.Project(x);
  if (regularizer_.intercept) {
    x.back() = std::clamp(x.back(), -intercept_radius(), intercept_radius());
    x = x.first(x.size() - 1);
  }
  FeasibleSet{.kind = FeasibleSet::Kind::kBall, .radius = radius_}.Project(x);
}

double Region::Reach() const {
  if (regularizer_.set.compact()) return radius_;
  if (!regularizer_.intercept) return radius_;
  return std::hypot(radius_, intercept_radius());
}

double Region::LowestIgnoringSet(std::span<const double> slope) const {
  const double tilt = regularizer_.intercept ? std::abs(slope.back()) : 0;
  const double lowest = tilt > 0 ? -tilt * intercept_base_ : 0;
  double square = 0;
  for (size_t c = 0; c < slope.size() - (regularizer_.intercept ? 1 : 0); ++c) {
    square += std::pow(Shrink(slope[c], regularizer_.l1), 2);
  }
  const double steepness = std::sqrt(square) + tilt * intercept_gain_;
  if (steepness == 0) return lowest;
  const double length = std::min(radius_, steepness / regularizer_.l2);
  if (!std::isfinite(length)) return -length;
  return lowest + (regularizer_.l2 / 2 * length - steepness) * length;
}

double Region::LowestOnSet(std::span<const double> slope,
                           std::span<const double> near, double slack) const {
  const size_t d = slope.size();
  Regularizer exact = regularizer_;
  std::vector<double> total(slope.begin(), slope.end());
  double lowest = 0;
  if (exact.intercept) {
    // Minimize needs equal curvatures, so l2 gives way to its tangent.
    const Regularizer l2_only = {.l2 = exact.l2, .intercept = true, .set = {}};
    l2_only.AddSubgradient(near, 1, total);
    lowest -= l2_only.Penalty(near);
    exact.l2 = 0;
  }
  // A little curvature makes the minimizer unique, and costs at most `slack`.
  const double curvature = 2 * slack / (radius_ * radius_);
  std::vector<double> x = Difference(std::vector<double>(d), total);
  exact.Minimize(std::vector<double>(d, curvature), x);
  return lowest + Dot(total, x) + exact.Penalty(x) + curvature / 2 * Dot(x, x) -
         slack;
}

double Region::Lowest(std::span<const double> slope,
                      std::span<const double> near, double slack) const {
  const double relaxed = LowestIgnoringSet(slope);
  if (!regularizer_.set.compact() || !(slack > 0)) return relaxed;
  return std::max(relaxed, LowestOnSet(slope, near, slack));
}

}  // namespace pushsum
