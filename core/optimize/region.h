// A compact set that holds the solution, as dual averaging needs.

#ifndef PUSHSUM_CORE_OPTIMIZE_REGION_H_
#define PUSHSUM_CORE_OPTIMIZE_REGION_H_

#include <cstddef>
#include <span>

#include "core/optimize/cost.h"
#include "core/optimize/regularizer.h"

namespace pushsum {

// This is the user's set if there is one. Otherwise it is a ball for the
// penalised coordinates and an interval for the intercept. They are chosen so
// that the objective outside them is higher than it is at 0.
class Region {
 public:
  // `at_zero` and `growth` are those of the mean cost.
  Region(const Regularizer& regularizer, size_t dimension, double at_zero,
         const Growth& growth);

  void Project(std::span<double> x) const;

  // The greatest |x|_2 in the region; infinite if nothing bounds it.
  double Reach() const;

  // The same without a derived intercept, whose bound is far from tight.
  double radius() const { return radius_; }

  // A lower bound on slope . x + the regularizer over the region. It is tight
  // to within `slack` when `near` is near the minimizer.
  double Lowest(std::span<const double> slope, std::span<const double> near,
                double slack) const;

 private:
  double intercept_radius() const {
    return intercept_base_ + intercept_gain_ * radius_;
  }
  double LowestIgnoringSet(std::span<const double> slope) const;
  double LowestOnSet(std::span<const double> slope,
                     std::span<const double> near, double slack) const;

  Regularizer regularizer_;
  double radius_;
  // The intercept is at most base + gain * the length of the rest of x.
  double intercept_base_ = 0;
  double intercept_gain_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_REGION_H_
