#include "sim/chaos/problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/average.h"
#include "core/dispatch/tree_dispatch.h"
#include "core/optimize/dispatch.h"
#include "core/optimize/gradient_tracking.h"
#include "core/optimize/newton.h"
#include "core/optimize/vectors.h"

namespace pushsum::sim {
namespace {

constexpr double kFuelPrice = 20;

// (curvature / 2) |x - centre|^2.
class Bowl final : public Cost {
 public:
  Bowl(double curvature, std::vector<double> centre)
      : curvature_(curvature), centre_(std::move(centre)) {}

  absl::StatusOr<double> Evaluate(std::span<const double> x,
                                  std::span<double> gradient) override {
    double value = 0;
    for (size_t c = 0; c < x.size(); ++c) {
      gradient[c] = curvature_ * (x[c] - centre_[c]);
      value += gradient[c] * (x[c] - centre_[c]) / 2;
    }
    return value;
  }

  bool Hessian(double /*caution*/, std::span<double> triangle) override {
    std::ranges::fill(triangle, 0);
    for (size_t c = 0; c < centre_.size(); ++c)
      triangle[Packed(c, c)] = curvature_;
    return true;
  }

  bool Diagonal(bool /*uniform*/, std::span<double> diagonal) override {
    std::ranges::fill(diagonal, curvature_);
    return true;
  }

  std::span<const double> input() const override { return centre_; }
  void SetInput(std::span<const double> input) override {
    centre_.assign(input.begin(), input.end());
  }

 private:
  double curvature_;
  std::vector<double> centre_;
};

}  // namespace

ChaosProblem::ChaosProblem(Kind kind, size_t agents, Random& random)
    : kind_(kind), dimension_(is_dispatch() ? 1 : 1 + random.Below(3)) {
  const bool weighted = kind != Kind::kAverage || random.Chance(0.3);
  for (size_t i = 0; i < agents; ++i) {
    weights_.push_back(
        weighted ? std::ldexp(1, static_cast<int>(random.Below(4))) : 1);
  }
  if (kind == Kind::kAverage && random.Chance(0.2)) {
    scale_ = random.Chance(0.5) ? 1e-30 : 1e18;
  }
  are_readings_ = random.Chance(0.4);
}

std::string_view ChaosProblem::name() const {
  constexpr std::string_view kNames[] = {"average", "dispatch", "newton",
                                         "gradient-tracking", "dispatch"};
  return kNames[static_cast<int>(kind_)];
}

ChaosProblem::Input ChaosProblem::RandomInput(Random& random) const {
  Input input(dimension_);
  for (double& value : input) {
    if (kind_ != Kind::kAverage) {
      value = 1 + 9 * random.Uniform();
    } else if (are_readings_) {
      value = scale_ * (19.9 + 0.1 * static_cast<double>(random.Below(3)));
    } else if (random.Chance(0.4)) {
      // Small whole numbers often have a mean of exactly zero.
      value = scale_ * (static_cast<double>(random.Below(3)) - 1);
    } else {
      const double size = random.Chance(0.03) ? 1e18 : 100;
      value = scale_ * size * (random.Uniform() - 0.3);
    }
  }
  return input;
}

std::unique_ptr<Task> ChaosProblem::MakeTask(size_t agent,
                                             const Input& input) const {
  const double weight = weights_[agent];
  OptimizerOptions options;
  options.dimension = dimension_;
  options.tolerance = kTolerance;
  switch (kind_) {
    case Kind::kAverage:
      return std::make_unique<Average>(input, weight, kTolerance);
    case Kind::kDispatch:
      return std::make_unique<Dispatch>(
          Generator{0.5 / weight, kFuelPrice, 0, 100}, input[0], options);
    case Kind::kTreeDispatch: {
      // The first unit always runs and the second always consumes as much, so
      // the price is as above. Each agent adds corners of its own.
      const auto own = static_cast<double>(agent);
      const Unit units[] = {
          {.max = 2, .points = {{0, 0}, {1, -own}, {2, -own}}},
          {.linear = 100 + own, .min = -2},
          {.quadratic = 0.5 / weight, .linear = kFuelPrice, .max = 100}};
      return std::make_unique<TreeDispatch>(units, input[0], kTolerance);
    }
    case Kind::kNewton:
      return std::make_unique<Newton>(std::make_shared<Bowl>(weight, input),
                                      options);
    default:
      return std::make_unique<GradientTracking>(
          std::make_shared<Bowl>(weight, input), options);
  }
}

std::vector<ChaosProblem::Truth> ChaosProblem::Solve(
    std::span<const size_t> members, const std::vector<Input>& inputs) const {
  std::vector<Truth> truths;
  double longest = 0;
  for (size_t c = 0; c < dimension_; ++c) {
    long double sum = 0;
    long double total_weight = 0;
    double largest = 0;
    for (size_t i : members) {
      const long double weight = weights_[i];
      sum += is_dispatch() ? inputs[i][c] + weight * kFuelPrice
                           : weight * inputs[i][c];
      total_weight += weight;
      largest = std::max(largest, std::abs(inputs[i][c]));
    }
    const auto value = static_cast<double>(sum / total_weight);
    truths.push_back(
        {value, kTolerance * std::max(std::abs(value), 1e-6 * largest)});
    longest = std::max(longest, std::abs(value));
  }
  // An optimizer's tolerance is relative to the whole of x.
  for (Truth& truth : truths) {
    if (kind_ != Kind::kAverage) truth.allowed_error = kTolerance * longest;
  }
  return truths;
}

bool ChaosProblem::Matches(std::span<const Truth> truths,
                           std::span<const double> values) {
  return std::ranges::equal(
      truths, values, [](const Truth& truth, double value) {
        return std::abs(value - truth.value) <= truth.allowed_error;
      });
}

bool ChaosProblem::IsBalanced(size_t agent, const Answer& answer) const {
  if (kind_ != Kind::kTreeDispatch) return true;
  const Readout& readout = answer.readout;
  const double output = weights_[agent] * (answer.values[0] - kFuelPrice);
  const Truth outputs[] = {{2, 0}, {-2, 0}, {output, 1e-12}};
  return readout.supply && readout.demand &&
         std::abs(*readout.supply - *readout.demand) <= 1e-12 &&
         Matches(outputs, readout.allocations);
}

}  // namespace pushsum::sim
