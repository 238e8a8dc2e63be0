// What one row costs, as a function of the model's prediction for it.

#ifndef PUSHSUM_CORE_OPTIMIZE_LOSS_H_
#define PUSHSUM_CORE_OPTIMIZE_LOSS_H_

#include <cstdint>

namespace pushsum {

struct Loss {
  // With label y, prediction p and residual r = p - y:
  enum class Kind : uint8_t {
    kSquared,   // r^2 / 2
    kAbsolute,  // |r|
    kHuber,     // r^2 / 2 up to |r| = delta, then delta (|r| - delta / 2)
    kQuantile,  // (1 - quantile) r above zero, -quantile r below
    kLogistic,  // log(1 + exp(-y p)), for y = -1 or +1
    kHinge,     // max(0, 1 - y p), for y = -1 or +1
    // log(sum of exp(p_k)) - p_y, with a prediction p_k for each class k and
    // the index of a class as y. Only MakeFit takes it.
    kMultinomial,
  };

  struct Point {
    double value;
    double slope;  // A subgradient with respect to the prediction.
  };

  Point At(double prediction, double label) const;

  // For a smooth loss: the second derivative at `caution` 0 and, at 1, the
  // least curvature of a tangent parabola that nowhere falls under the loss.
  double Curvature(double prediction, double label, double caution) const;

  // The largest absolute slope; infinite for kSquared.
  double Steepest() const;

  // Whether the labels are -1 and +1.
  bool classifies() const {
    return kind == Kind::kLogistic || kind == Kind::kHinge;
  }
  bool smooth() const {
    return kind == Kind::kSquared || kind == Kind::kHuber ||
           kind == Kind::kLogistic || kind == Kind::kMultinomial;
  }

  Kind kind = Kind::kSquared;
  double delta = 1;
  double quantile = 0.5;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_LOSS_H_
