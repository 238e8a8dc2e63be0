#include "core/optimize/dual_method.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/vectors.h"

namespace pushsum {

DualMethod::DualMethod(std::shared_ptr<Cost> cost,
                       const OptimizerOptions& options, size_t slots)
    : Optimizer(std::move(cost), options,
                slots + 2 * options.dimension + kSlots),
      first_(slots),
      growth_(this->cost().growth()),
      slope_(options.dimension) {}

void DualMethod::Restart() {
  mean_probe_ = estimate();
  probes_ = 0;
  surveyed_ = false;
  centre_sampler_.Forget();
  PublishAverage(estimate());
  JoinSurvey();
}

bool DualMethod::JoinSurvey() {
  if (surveyed_) return true;
  if (!centre_sampler_.Take(cost(), Origin())) return false;
  const Sample& sample = centre_sampler_.sample();
  Publish(slot(kOriginValue), std::abs(sample.value));
  NoteSize(std::max(std::abs(sample.value), mean(slot(kOriginValue))));
  Publish(slot(kOriginSlope), Norm(sample.gradient));
  Publish(slot(kRise), growth_.rise);
  Publish(slot(kFall), growth_.fall);
  Publish(slot(kOffset), growth_.offset);
  Publish(slot(kAtCentre), sample.value);
  AveragePlane(sample, 1);
  steepest_ = 0;
  NoteSlope(sample);
  return surveyed_ = true;
}

void DualMethod::NoteSlope(const Sample& sample) {
  // Without a proven bound, the recent slopes near the centre stand in.
  steepest_ = std::max(0.99 * steepest_, Norm(sample.gradient));
  Publish(slot(kLipschitz), std::max(growth_.lipschitz, steepest_));
}

DualMethod::Survey DualMethod::ReadSurvey() const {
  const auto read = [this](Slot which) {
    return std::abs(MeanNow(slot(which)));
  };
  Growth growth = growth_;
  growth.lipschitz = read(kLipschitz);
  growth.rise = read(kRise);
  growth.fall = read(kFall);
  growth.offset = read(kOffset);
  const double value = read(kOriginValue);
  return {Region(regularizer(), dimension(), value, growth), value,
          read(kOriginSlope)};
}

std::vector<double> DualMethod::NextProbe(std::span<const double> anchor,
                                          std::optional<double> step) const {
  const Survey survey = ReadSurvey();
  // The region may be far too large, so the scale of x is taken from the way
  // travelled, and at first from the way it takes to bring the cost to zero.
  const double radius = survey.region.radius();
  const double length =
      std::min(radius, std::max({Norm(anchor), survey.value / survey.slope,
                                 std::isfinite(radius) ? 1e-3 * radius : 0}));
  if (!step) step = 2 * length / survey.slope;
  if (!std::isfinite(*step) || step <= 0) step = 1;

  std::vector<double> curvature(dimension(),
                                1 / (*step * std::cbrt(probes_ + 1)));
  curvature.back() += regularizer().InterceptPadding();
  std::vector<double> x(dimension());
  for (size_t c = 0; c < dimension(); ++c) {
    x[c] = curvature[c] * anchor[c] - mean_slope()[c];
  }
  regularizer().Minimize(curvature, x);
  survey.region.Project(x);
  return x;
}

void DualMethod::Probe(std::span<const double> anchor,
                       std::optional<double> step) {
  const std::vector<double> x = NextProbe(anchor, step);
  if (!AllUnder(x, kLargestEstimate)) return Fail(Failure::kDiverged);
  if (!probe_sampler_.Take(cost(), x)) return;
  // Probe t counts as about t^2, so that the poor early ones are soon
  // forgotten.
  const double share = 3 / (++probes_ + 6);
  AveragePlane(probe_sampler_.sample(), share);
  MoveTowards(mean_probe_, last_probe(), share);
}

void DualMethod::AveragePlane(const Sample& sample, double share) {
  MoveTowards(slope_, sample.gradient, share);
  height_ = std::lerp(height_,
                      sample.value - Dot(sample.gradient, sample.point), share);
  Publish(first_, slope_);
  Publish(slot(kHeight), height_);
}

std::vector<double> DualMethod::Centre() const {
  const auto mean_iterate = means(first_ + dimension(), dimension());
  std::vector<double> centre(mean_iterate.begin(), mean_iterate.end());
  regularizer().set.Project(centre);  // Mixing errors can leave it outside.
  return centre;
}

double DualMethod::StrayCost(std::span<const double> stray,
                             double lipschitz) const {
  return lipschitz * Norm(stray);
}

double DualMethod::Certify(double agreement) {
  const std::vector<double> centre = Centre();
  if (centre_sampler_.Take(cost(), centre)) {
    Publish(slot(kAtCentre), centre_sampler_.sample().value);
    NoteSlope(centre_sampler_.sample());
    NoteCentre(centre_sampler_.sample());
  }
  const Survey survey = ReadSurvey();
  const double objective =
      mean(slot(kAtCentre)) + regularizer().Penalty(centre);
  // A custom cost may well be zero both at the origin and at its minimum.
  const double natural = growth_.nonnegative || !regularizer().set.compact()
                             ? survey.value
                             : survey.slope * survey.region.Reach();
  const double scale = std::max(std::abs(objective), 0.01 * natural);
  NoteSize(scale);
  const double allowed = options().tolerance * scale;

  const double lipschitz = std::abs(mean(slot(kLipschitz)));
  const auto stray = Difference(estimate(), centre_sampler_.sample().point);
  const double upper = mean(slot(kAtCentre)) + StrayCost(stray, lipschitz) +
                       regularizer().Penalty(estimate());
  double lower = mean(slot(kHeight)) +
                 survey.region.Lowest(mean_slope(), centre, allowed / 64);
  if (growth_.nonnegative) lower = std::max(lower, 0.0);

  // A negative gap is mixing error, and no better for its sign.
  const double gap = std::abs(upper - lower);
  const double share = gap == 0 ? 0 : gap / allowed;
  agreement_ = lipschitz > 0 ? agreement * allowed / lipschitz : 0;
  agreement_ += 4 * MaxNorm(stray);
  Report(objective, share * options().tolerance);
  Judge(Trouble().empty() && share <= (satisfied() ? 0.9 : 0.8),
        SweepsToCross());
  return share;
}

std::string DualMethod::Trouble() const {
  return centre_sampler_.trouble().empty() ? probe_sampler_.trouble()
                                           : centre_sampler_.trouble();
}

bool DualMethod::busy() const {
  return !satisfied() && !failed() && Trouble().empty();
}

Readout DualMethod::Read(const Mass& mass) const {
  Readout readout = Optimizer::Read(mass);
  readout.warning = Trouble();
  return readout;
}

}  // namespace pushsum
