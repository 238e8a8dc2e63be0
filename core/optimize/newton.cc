#include "core/optimize/newton.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/optimize/quadratic.h"
#include "core/optimize/vectors.h"

namespace pushsum {
namespace {

std::vector<double> TriangleTimes(std::span<const double> triangle,
                                  std::span<const double> x) {
  std::vector<double> product(x.size());
  for (size_t row = 0; row < x.size(); ++row) {
    const auto line = triangle.subspan(Packed(row, 0), row + 1);
    product[row] = Dot(line, x);
    for (size_t c = 0; c < row; ++c) product[c] += line[c] * x[row];
  }
  return product;
}

}  // namespace

Newton::Newton(std::shared_ptr<Cost> cost, const OptimizerOptions& options,
               size_t extra_slots, double least_caution)
    : ModelConsensus(std::move(cost), options,
                     Packed(options.dimension, 0) + extra_slots),
      hessian_(Packed(options.dimension, 0)),
      least_caution_(least_caution) {}

void Newton::Restart() {
  caution_ = 1;
  relaxation_ = 0.03;
  drop_caution_ = false;
  still_sweeps_ = 0;
  largest_cost_ = 0;
  ModelConsensus::Restart();
}

bool Newton::ReviewModel(const Sample& previous) {
  const double before = caution_;
  if (std::exchange(drop_caution_, false)) {
    caution_ = least_caution_;
    return false;
  }
  const std::vector<double> move = Difference(sample().point, previous.point);
  const std::vector<double> foreseen = TriangleTimes(hessian_, move);
  const std::vector<double> seen =
      Difference(sample().gradient, previous.gradient);
  // A Newton step gains move' H move / 2 in the model. It still gains in truth
  // while every agent's cost bends by less than twice as much as its model.
  const double rounding =
      1e-13 * (std::abs(previous.value) +
               Norm(previous.gradient) * Norm(previous.point));
  const double bent =
      sample().value - previous.value - Dot(previous.gradient, move);
  const Regularizer l2_alone = {
      .l2 = regularizer().l2, .intercept = regularizer().intercept, .set = {}};
  if (bent >
      0.9 * Dot(move, foreseen) + 0.8 * l2_alone.Penalty(move) + rounding) {
    caution_ = 1;
    relaxation_ = std::sqrt(relaxation_);
    return false;
  }
  caution_ *= relaxation_;
  if (caution_ < 1e-3) caution_ = least_caution_;
  return caution_ == before &&
         Norm(Difference(seen, foreseen)) <= 0.01 * Norm(foreseen);
}

double Newton::Curve(const Sample& previous, std::span<double> product) {
  if (previous.point.empty() || !ReviewModel(previous)) {
    has_hessian_ = cost().Hessian(caution_, hessian_);
    Publish(own_slot(), hessian_);
  }
  std::ranges::copy(TriangleTimes(hessian_, sample().point), product.begin());
  return MaxNorm(hessian_);
}

bool Newton::Solve(std::span<const double> pull, std::span<double> x) {
  if (!has_hessian_) return false;
  const auto minimum = MinimizeQuadratic(means(own_slot(), hessian_.size()),
                                         pull, regularizer(), x);
  if (!minimum) return false;
  std::ranges::copy(minimum->x, x.begin());
  flattest_ = minimum->flattest;
  return true;
}

double Newton::ErrorBound(std::span<const double> lag) const {
  // The Newton step is the error of x_i, to first order, whatever the
  // conditioning; the estimate at its far end is nearer still.
  const double rounding =
      std::numeric_limits<double>::epsilon() / flattest_ * scale();
  return std::max(MaxNorm(lag), rounding);
}

void Newton::Follow(std::span<const double> lag, double drift, bool close) {
  if (close && trusted()) return;
  // A step is worth a new model once mixing no longer blurs it.
  if (!close && drift > 0.5 * MaxNorm(lag)) return;
  drop_caution_ = close;
  Remodel(estimate());
}

void Newton::WatchForStandstill() {
  largest_cost_ = std::max(largest_cost_, std::abs(sample().value));
  const double rounding = 1e-15 * MaxNorm(hessian_) * scale() * scale();
  const double room =
      1e-9 * std::max(largest_cost_, std::abs(still_cost_)) + rounding;
  if (satisfied() || std::abs(mean_cost() - still_cost_) > room) {
    still_cost_ = mean_cost();
    still_sweeps_ = 0;
  } else if (++still_sweeps_ > 20 * SweepsToCross()) {
    Fail(Failure::kNoMinimum);
  }
}

void Newton::Sweep() {
  ModelConsensus::Sweep();
  if (has_hessian_) WatchForStandstill();
}

Readout Newton::Read(const Mass& mass) const {
  Readout readout = ModelConsensus::Read(mass);
  if (!has_hessian_) {
    readout.failure = "Newton needs a cost with a Hessian; use another method";
    readout.has_estimate = false;
  }
  return readout;
}

}  // namespace pushsum
