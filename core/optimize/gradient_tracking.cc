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

// A trial moves the estimate by this many tolerances.
constexpr double kTrialTolerances = 1e4;
constexpr size_t kMostFailedTrials = 3;

// A point well inside the set, from which every direction is open.
std::vector<double> RandomPointIn(const FeasibleSet& set,
                                  std::span<const double> near, double reach) {
  Random random(1);
  std::vector<double> point;
  for (const double centre : near) {
    const double u = random.Uniform();
    if (set.kind == FeasibleSet::Kind::kBox) {
      point.push_back(std::lerp(set.low, set.high, u));
    } else if (set.kind == FeasibleSet::Kind::kSimplex) {
      point.push_back(u / static_cast<double>(near.size()));
    } else if (set.compact()) {
      point.push_back(set.radius * (u - 0.5) /
                      static_cast<double>(near.size()));
    } else {
      point.push_back(centre + reach * (2 * u - 1));
    }
  }
  set.Project(point);
  return point;
}

}  // namespace

GradientTracking::GradientTracking(std::shared_ptr<Cost> cost,
                                   const OptimizerOptions& options)
    : ModelConsensus(std::move(cost), options, options.dimension + 1),
      curvature_(options.dimension) {}

double GradientTracking::TrialReach() const {
  return std::min(kTrialTolerances * options().tolerance, 10.0) * scale();
}

// Where inputs are live, an estimate that has gone far further than the trial
// put it has followed a change of input, which says nothing against the method.
bool GradientTracking::TrialFailed() const {
  if (on_trial_.empty()) return false;
  const double distance = MaxNorm(Difference(estimate(), on_trial_));
  return distance > options().tolerance * scale() / 2 &&
         (input().empty() || distance <= 10 * TrialReach());
}

void GradientTracking::BeginTrial() {
  failed_trials_ = TrialFailed() ? failed_trials_ + 1 : 0;
  on_trial_ = estimate();
  const double reach = TrialReach();
  std::vector<double> x = estimate();
  const std::vector<double> goal = RandomPointIn(regularizer().set, x, reach);
  const double distance = MaxNorm(Difference(goal, x));
  MoveTowards(x, goal, distance > reach ? reach / distance : 1);
  SetEstimate(x);
}

void GradientTracking::Restart() {
  if (error() < 1 && error() <= 10 * options().tolerance) {
    BeginTrial();
  } else {
    failed_trials_ = 0;
    on_trial_.clear();
  }
  settled_sweeps_ = 0;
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

// How many times the cost's true curvature is of the one in use.
double GradientTracking::Stiffness() const {
  return options().step ? stiffest_ * *options().step : 1;
}

double GradientTracking::Residual(std::span<const double> lag) const {
  const double rounding = std::numeric_limits<double>::epsilon() * scale();
  const auto curvature = means(own_slot(), dimension());
  double square = 0;
  for (size_t c = 0; c < lag.size(); ++c) {
    square += std::abs(curvature[c]) * lag[c] * lag[c];
  }
  const double largest = MaxNorm(curvature);
  return std::max(Stiffness(), 1.0) *
         std::max(std::sqrt(largest * square), largest * rounding);
}

double GradientTracking::ErrorBound(std::span<const double> lag) const {
  const double rounding = std::numeric_limits<double>::epsilon() * scale();
  // Go on until the step is near rounding. That is enough if the condition
  // number is under `condition`, which a trial has to confirm.
  double condition = std::max(1e13 * options().tolerance, 10.0);
  if (Stiffness() > 0 && Stiffness() < 1) condition /= Stiffness();
  const double assumed = condition * std::max(MaxNorm(lag), rounding);
  if (!PenaltyBoundsError()) return assumed;
  return std::min(assumed, Residual(lag) / regularizer().l2);
}

bool GradientTracking::trusted() const {
  const double allowed = options().tolerance * scale() / 2;
  if (!on_trial_.empty() &&
      MaxNorm(Difference(estimate(), on_trial_)) <= allowed) {
    return true;
  }
  const double residual = Residual(Difference(estimate(), sample().point));
  if (PenaltyBoundsError() && residual <= regularizer().l2 * allowed) {
    return true;
  }
  // Among many minimizers it does not come back, but a compact set still bounds
  // how much lower the objective can be.
  const FeasibleSet& set = regularizer().set;
  return failed_trials_ > 0 && set.compact() &&
         2 * set.Reach(dimension()) * residual <=
             options().tolerance *
                 std::abs(mean_cost() + regularizer().Penalty(estimate()));
}

void GradientTracking::Sweep() {
  ModelConsensus::Sweep();
  if (satisfied()) failed_trials_ = std::min<size_t>(failed_trials_, 1);
  const bool unproved = error() <= options().tolerance / 2 && !trusted();
  settled_sweeps_ = unproved ? settled_sweeps_ + 1 : 0;
  if (settled_sweeps_ < patience()) return;
  if (TrialFailed() && failed_trials_ + 1 >= kMostFailedTrials)
    return Fail(Failure::kNoMinimum);
  RestartEveryone();
}

Readout GradientTracking::Read(const Mass& mass) const {
  Readout readout = ModelConsensus::Read(mass);
  if (failure() == Failure::kNoMinimum && !readout.failure.empty()) {
    readout.failure =
        "gradient tracking has stopped moving, but cannot prove that it is at "
        "a minimum: the features are dependent or nearly so, or of very "
        "different sizes; use `algorithm: auto`, or add an `l2` penalty";
  }
  return readout;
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
