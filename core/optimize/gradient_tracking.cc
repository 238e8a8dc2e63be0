#include "core/optimize/gradient_tracking.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "core/optimize/vectors.h"
#include "core/random.h"

namespace pushsum {
namespace {

// Tuned on rings, lines, stars, grids and exponential graphs at up to 90% loss.
// More of the first three is faster on ill-conditioned costs, and less stable.
constexpr double kFastestPace = 0.8;
constexpr double kMomentum = 0.8;
constexpr double kInertia = 1.5;
constexpr double kBrake = 0.3;

}  // namespace

GradientTracking::GradientTracking(std::shared_ptr<Cost> cost,
                                   const OptimizerOptions& options)
    : ModelConsensus(std::move(cost), options, options.dimension + 1),
      curvature_(options.dimension) {}

void GradientTracking::Restart() {
  models_ = 0;
  pace_ = probe_sweeps_ = probe_moved_at_ = 0;
  velocity_.assign(dimension(), 0);
  stretch_ = {velocity_};
  last_gross_ = 0;
  ModelConsensus::Restart();
}

bool GradientTracking::Stiffened(const Sample& previous) const {
  if (by_secants_ || options().step || previous.point.empty()) return false;
  const std::vector<double> move = Difference(sample().point, previous.point);
  if (MaxNorm(move) < 1e-10 * MaxNorm(previous.point)) return false;
  double modelled = 0;
  for (size_t c = 0; c < move.size(); ++c) {
    modelled += curvature_[c] * move[c] * move[c];
  }
  return Dot(Difference(sample().gradient, previous.gradient), move) >
         1.7 * modelled;
}

void GradientTracking::MeasureCurvature(const Sample& previous) {
  // The curvature changes ever more slowly, and costs several gradients.
  if (std::has_single_bit(++models_) || Stiffened(previous)) {
    const bool uniform = options().step || !regularizer().set.separable();
    by_secants_ = !cost().Diagonal(uniform, curvature_);
    if (!by_secants_) stiffest_ = MaxNorm(curvature_);
    // Anything over half of the true curvature is stable.
    for (double& entry : curvature_) entry *= 0.7;
  }
  if (!by_secants_) return;
  if (previous.point.empty()) {
    if (stiffest_ == 0) stiffest_ = 1;
  } else if (const double moved =
                 Norm(Difference(sample().point, previous.point));
             moved > 1e-9 * Norm(previous.point)) {
    const double secant =
        Norm(Difference(sample().gradient, previous.gradient)) / moved;
    // A secant sees one direction, so it is quick to raise and slow to lower.
    stiffest_ = std::max(1.5 * secant, 0.9 * stiffest_);
  }
  std::ranges::fill(curvature_, stiffest_);
}

double GradientTracking::Curve(const Sample& previous,
                               std::span<double> product) {
  MeasureCurvature(previous);
  if (options().step) std::ranges::fill(curvature_, 1 / *options().step);
  Publish(own_slot(), curvature_);
  for (size_t c = 0; c < dimension(); ++c) {
    product[c] = curvature_[c] * sample().point[c];
  }
  return stiffest_;
}

bool GradientTracking::Solve(std::span<const double> pull,
                             std::span<double> x) {
  const size_t d = dimension();
  const auto mean_curvature = means(own_slot(), d);
  std::vector<double> curvature(mean_curvature.begin(), mean_curvature.end());
  std::ranges::copy(pull, x.begin());
  // The padding pulls towards x_i, so it leaves the fixed point where it is.
  curvature.back() += regularizer().InterceptPadding();
  x.back() += regularizer().InterceptPadding() * sample().point.back();
  for (size_t c = 0; c < d; ++c) {
    const double total = curvature[c] + regularizer().l2_at(c, d);
    if (total == 0 && x[c] == 0) {
      curvature[c] = 1;  // No row has this feature.
    } else if (total <= 0) {
      return false;
    }
  }
  regularizer().Minimize(curvature, x);
  return true;
}

double GradientTracking::ErrorBound(std::span<const double> lag) const {
  const double rounding = std::numeric_limits<double>::epsilon() * scale();
  // Without a proof, go on until the step is near rounding. That is enough if
  // the condition number is under `condition`.
  double condition = std::max(1e13 * options().tolerance, 10.0);
  const double stiffness = options().step ? stiffest_ * *options().step : 1;
  if (stiffness > 0 && stiffness < 1) condition /= stiffness;
  const double assumed = condition * std::max(MaxNorm(lag), rounding);
  if (regularizer().l2 == 0 || regularizer().intercept) return assumed;

  // The model's gradient is off by at most `residual`, and with l2 that moves
  // the minimum by at most residual / l2.
  const auto curvature = means(own_slot(), dimension());
  double square = 0;
  for (size_t c = 0; c < lag.size(); ++c) {
    square += std::abs(curvature[c]) * lag[c] * lag[c];
  }
  const double largest = MaxNorm(curvature);
  const double residual =
      std::max(stiffness, 1.0) *
      std::max(std::sqrt(largest * square), largest * rounding);
  return std::min(assumed, residual / regularizer().l2);
}

void GradientTracking::TimeProbe() {
  const size_t slot = own_slot() + dimension();
  if (++probe_sweeps_ == 1) {
    // Any number will do that differs from agent to agent.
    Random random(std::bit_cast<uint64_t>(Norm(sample().gradient)));
    Publish(slot, 1 + random.Uniform());
  }
  if (probe_sweeps_ == 1 || std::abs(mean(slot) - probe_) > 1e-5) {
    probe_ = mean(slot);
    probe_moved_at_ = probe_sweeps_;
  } else if (probe_sweeps_ > 1.5 * probe_moved_at_ + 2) {
    // About the share of a disagreement that one sweep removes.
    pace_ = std::min(kFastestPace, 10 / probe_moved_at_);
  }
}

void GradientTracking::WatchForSwings(std::span<const double> lag) {
  for (size_t c = 0; c < lag.size(); ++c) stretch_.net[c] += lag[c];
  stretch_.gross += Norm(lag);
  stretch_.progress += pace_;
  if (stretch_.progress < 12) return;
  // Slow progress keeps its direction; a swing cancels itself out.
  const bool aimless = Norm(stretch_.net) < 0.3 * stretch_.gross;
  const bool swinging =
      last_gross_ > 0 && stretch_.gross > (aimless ? 0.8 : 4) * last_gross_;
  if (swinging) pace_ = std::max(pace_ / 2, 1e-4);
  last_gross_ = swinging ? 0 : stretch_.gross;
  stretch_ = {std::vector<double>(lag.size())};
}

double GradientTracking::Leverage() const {
  double largest = 0;
  for (size_t c = 0; c < dimension(); ++c) {
    const double total =
        mean(own_slot() + c) + regularizer().l2_at(c, dimension());
    if (total > 0) largest = std::max(largest, curvature_[c] / total);
  }
  return std::min(prominence() * largest, static_cast<double>(members()));
}

void GradientTracking::Follow(std::span<const double> lag, double /*drift*/,
                              bool close) {
  if (close) return;
  if (pace_ == 0) return TimeProbe();
  WatchForSwings(lag);
  const double pace = pace_ / std::max(1.0, Leverage() / 2);
  // Momentum that has carried x_i past the minimum is braked.
  if (Dot(velocity_, lag) < 0) {
    for (double& speed : velocity_) speed *= 1 - kBrake * pace;
  }
  std::vector<double> x = sample().point;
  for (size_t c = 0; c < x.size(); ++c) {
    x[c] += pace * lag[c] + kMomentum * velocity_[c];
  }
  regularizer().set.Project(x);
  MoveTowards(velocity_, Difference(x, sample().point), pace / kInertia);
  Remodel(x);
}

}  // namespace pushsum
