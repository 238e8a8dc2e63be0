#include "core/optimize/loss.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pushsum {

Loss::Point Loss::At(double prediction, double label) const {
  const double residual = prediction - label;
  const double margin = prediction * label;
  switch (kind) {
    case Kind::kSquared:
      return {residual * residual / 2, residual};
    case Kind::kAbsolute:
      if (residual == 0) return {0, 0};
      return {std::abs(residual), std::copysign(1.0, residual)};
    case Kind::kHuber: {
      const double slope = std::clamp(residual, -delta, delta);
      return {slope * (residual - slope / 2), slope};
    }
    case Kind::kQuantile: {
      const double slope = residual > 0 ? 1 - quantile : -quantile;
      return {slope * residual, slope};
    }
    case Kind::kLogistic: {
      const double odds = std::exp(-std::abs(margin));  // Cannot overflow.
      return {std::log1p(odds) + std::max(-margin, 0.0),
              -label * (margin > 0 ? odds : 1) / (1 + odds)};
    }
    case Kind::kHinge:
    case Kind::kMultinomial:
      break;
  }
  return margin < 1 ? Point{1 - margin, -label} : Point{0, 0};
}

double Loss::Curvature(double prediction, double label, double caution) const {
  if (kind == Kind::kHuber) {
    const double size = std::abs(prediction - label);
    return size <= delta ? 1 : caution * delta / size;
  }
  if (kind != Kind::kLogistic) return 1;
  const double size = std::abs(prediction);
  if (size < 1e-6) return 0.25;
  const double odds = std::exp(-size);
  const double exact = odds / ((1 + odds) * (1 + odds));
  const double safe = (1 - odds) / (1 + odds) / (2 * size);
  return exact + caution * (safe - exact);
}

double Loss::Steepest() const {
  if (kind == Kind::kSquared) return std::numeric_limits<double>::infinity();
  if (kind == Kind::kQuantile) return std::max(quantile, 1 - quantile);
  return kind == Kind::kHuber ? delta : 1;
}

}  // namespace pushsum
