// The cost whose mean is least at the geometric median of the inputs.

#ifndef PUSHSUM_CORE_OPTIMIZE_DISTANCE_COST_H_
#define PUSHSUM_CORE_OPTIMIZE_DISTANCE_COST_H_

#include <utility>
#include <vector>

#include "core/optimize/cost.h"
#include "core/optimize/vectors.h"

namespace pushsum {

// The Euclidean distance to a point, which is the live input.
class DistanceCost final : public Cost {
 public:
  explicit DistanceCost(std::vector<double> point, double weight = 1)
      : point_(std::move(point)), weight_(weight) {}

  absl::StatusOr<double> Evaluate(std::span<const double> x,
                                  std::span<double> subgradient) override {
    const std::vector<double> away = Difference(x, point_);
    distance_ = Norm(away);
    for (size_t c = 0; c < x.size(); ++c) {
      subgradient[c] = distance_ > 0 ? away[c] / distance_ : 0;
    }
    return distance_;
  }

  std::optional<double> Excess(double radius) const override {
    if (4 * distance_ <= radius) return 2 * radius;
    return radius * radius / (2 * distance_);
  }

  double weight() const override { return weight_; }
  Growth growth() const override {
    return {.lipschitz = 1, .nonnegative = true, .radial = true};
  }

  std::span<const double> input() const override { return point_; }
  void SetInput(std::span<const double> input) override {
    point_.assign(input.begin(), input.end());
  }

 private:
  std::vector<double> point_;
  double weight_;
  double distance_ = 0;  // From the x last evaluated.
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DISTANCE_COST_H_
