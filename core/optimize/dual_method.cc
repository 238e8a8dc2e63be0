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
      iterate_(estimate()),
      first_(slots),
      growth_(this->cost().growth()),
      slope_(options.dimension) {}

void DualMethod::Restart() {
  iterate_ = estimate();
  surveyed_ = false;
  centre_sampler_.Forget();
  Publish(first_ + dimension(), iterate_);
  JoinSurvey();
}

bool DualMethod::JoinSurvey() {
  if (surveyed_) return true;
  std::vector<double> origin(dimension());
  regularizer().set.Project(origin);
  if (!centre_sampler_.Take(cost(), origin)) return false;
  const Sample& sample = centre_sampler_.sample();
  Publish(slot(kOriginValue), std::abs(sample.value));
  NoteSize(std::max(std::abs(sample.value), mean(slot(kOriginValue))));
  Publish(slot(kOriginSlope), Norm(sample.gradient));
  Publish(slot(kRise), growth_.rise);
  Publish(slot(kFall), growth_.fall);
  Publish(slot(kOffset), growth_.offset);
  Publish(slot(kAtCentre), sample.value);
  AveragePlane(sample, 1);
  PublishAverages(estimate());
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

const Sample* DualMethod::SampleIterate() {
  if (!iterate_sampler_.Take(cost(), iterate_)) return nullptr;
  return &iterate_sampler_.sample();
}

void DualMethod::AveragePlane(const Sample& sample, double share) {
  MoveTowards(slope_, sample.gradient, share);
  height_ = std::lerp(height_,
                      sample.value - Dot(sample.gradient, sample.point), share);
}

void DualMethod::PublishAverages(std::span<const double> mean_iterate) {
  Publish(first_, slope_);
  Publish(slot(kHeight), height_);
  Publish(first_ + dimension(), mean_iterate);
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
  Report(objective, share * options().tolerance);
  Judge(!troubled() && share <= (satisfied() ? 0.9 : 0.8), SweepsToCross());
  return share;
}

bool DualMethod::troubled() const {
  return !centre_sampler_.trouble().empty() ||
         !iterate_sampler_.trouble().empty();
}

bool DualMethod::busy() const {
  return !satisfied() && !failed() && !troubled();
}

Readout DualMethod::Read(const Mass& mass) const {
  Readout readout = Optimizer::Read(mass);
  if (readout.has_estimate) readout.iterate = iterate_;
  readout.warning = centre_sampler_.trouble().empty()
                        ? iterate_sampler_.trouble()
                        : centre_sampler_.trouble();
  return readout;
}

}  // namespace pushsum
