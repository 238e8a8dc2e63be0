#include "core/optimize/regularizer.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "core/optimize/vectors.h"

namespace pushsum {
namespace {

// The level such that the parts of `values` above it add up to `total`.
double WaterLevel(std::vector<double> values, double total) {
  std::ranges::sort(values, std::greater<>());
  double sum = values[0];
  double level = sum - total;
  for (size_t k = 1; k < values.size() && values[k] > level; ++k) {
    sum += values[k];
    level = (sum - total) / static_cast<double>(k + 1);
  }
  return level;
}

void ProjectOnL1Ball(std::span<double> x, double radius) {
  std::vector<double> sizes;
  sizes.reserve(x.size());
  for (double value : x) sizes.push_back(std::abs(value));
  const double level = std::max(WaterLevel(std::move(sizes), radius), 0.0);
  for (double& value : x) value = Shrink(value, level);
}

void ProjectOnSimplex(std::span<double> x) {
  // A common shift changes nothing, and keeps large entries from hiding the 1.
  const double largest = *std::ranges::max_element(x);
  for (double& value : x) value -= largest;
  const double level = WaterLevel({x.begin(), x.end()}, 1);
  for (double& value : x) value = std::max(value - level, 0.0);
}

}  // namespace

void FeasibleSet::Project(std::span<double> x) const {
  switch (kind) {
    case Kind::kEverything:
      return;
    case Kind::kBall:
      if (const double norm = Norm(x); norm > radius) {
        for (double& value : x) value *= radius / norm;
      }
      return;
    case Kind::kBox:
      for (double& value : x) value = std::clamp(value, low, high);
      return;
    case Kind::kL1Ball:
      return ProjectOnL1Ball(x, radius);
    case Kind::kSimplex:
      return ProjectOnSimplex(x);
  }
}

double FeasibleSet::Reach(size_t dimension) const {
  if (kind == Kind::kSimplex) return 1;
  if (kind != Kind::kBox) return radius;
  return std::max(-low, high) * std::sqrt(static_cast<double>(dimension));
}

double Regularizer::Penalty(std::span<const double> x) const {
  double sum = 0;
  for (double value : x.first(x.size() - (intercept ? 1 : 0))) {
    sum += l2 / 2 * value * value + l1 * std::abs(value);
  }
  return sum;
}

void Regularizer::AddSubgradient(std::span<const double> x, double scale,
                                 std::span<double> sum) const {
  for (size_t c = 0; c < x.size() - (intercept ? 1 : 0); ++c) {
    sum[c] += scale * (l2 * x[c] + (x[c] == 0 ? 0 : std::copysign(l1, x[c])));
  }
}

void Regularizer::Minimize(std::span<const double> curvature,
                           std::span<double> pull) const {
  // Shrinking and then projecting is exact for each of the sets: they keep
  // signs and zeros, except the simplex, on which |x_c| is just x_c.
  const size_t d = pull.size();
  const bool simplex = set.kind == FeasibleSet::Kind::kSimplex;
  for (size_t c = 0; c < d; ++c) {
    pull[c] = simplex ? pull[c] - l1_at(c, d) : Shrink(pull[c], l1_at(c, d));
    pull[c] /= curvature[c] + l2_at(c, d);
  }
  set.Project(pull);
}

}  // namespace pushsum
