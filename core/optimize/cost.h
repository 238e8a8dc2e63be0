// One agent's share of the objective. Derive from Cost to minimize your own.

#ifndef PUSHSUM_CORE_OPTIMIZE_COST_H_
#define PUSHSUM_CORE_OPTIMIZE_COST_H_

#include <optional>
#include <span>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace pushsum {

// What a cost can prove about its growth. Dual averaging uses it to bound the
// solution where no set does.
struct Growth {
  // No subgradient is longer than this; zero if there is no known bound.
  double lipschitz = 0;
  bool nonnegative = false;
  // Whether cost(x) >= |x| - cost(0).
  bool radial = false;
  // With an intercept b and all else zero, the cost is at least
  // rise * b - offset and at least -fall * b - offset.
  double rise = 0;
  double fall = 0;
  double offset = 0;
};

// A convex function of x. The cluster minimizes the weighted mean of its
// members' costs, plus the regularizer. Only Evaluate is required.
class Cost {
 public:
  virtual ~Cost() = default;

  // Returns the value at x and writes a subgradient there. It must not block
  // for long: return kUnavailable to be asked about the same x later. Errors
  // and non-finite results become the agent's warning, and enter no sum.
  virtual absl::StatusOr<double> Evaluate(std::span<const double> x,
                                          std::span<double> subgradient) = 0;

  // How much this cost counts, such as its number of rows. Positive, constant.
  virtual double weight() const { return 1; }

  // For Newton: writes the Hessian at the x last evaluated as a lower triangle,
  // row by row, or returns false if there is none. At `caution` 0 it is the
  // true Hessian. As `caution` rises to 1, add curvature, until the quadratic
  // model lies on or above the cost everywhere.
  virtual bool Hessian(double /*caution*/, std::span<double> /*triangle*/) {
    return false;
  }

  // For gradient tracking: writes a diagonal matrix that, in every direction,
  // curves about as much as the Hessian at `caution` 1, or more. Its entries
  // must be equal if `uniform` is true. If this returns false, the method
  // estimates the curvature from successive gradients.
  virtual bool Diagonal(bool /*uniform*/, std::span<double> /*diagonal*/) {
    return false;
  }

  // For dual averaging: the most that the cost rises above its tangent plane at
  // the x last evaluated, within `radius` of it. It tightens the stopping rule.
  virtual std::optional<double> Excess(double /*radius*/) const {
    return std::nullopt;
  }

  virtual Growth growth() const { return {}; }

  // An input that the cost depends on, and that may change while the agent
  // runs. A new input is always finite and has the size of input().
  virtual std::span<const double> input() const { return {}; }
  virtual void SetInput(std::span<const double> /*input*/) {}
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_COST_H_
