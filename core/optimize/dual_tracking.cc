#include "core/optimize/dual_tracking.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/vectors.h"

namespace pushsum {

DualTracking::DualTracking(std::shared_ptr<Cost> cost,
                           const OptimizerOptions& options)
    : DualMethod(std::move(cost), options, 0) {}

void DualTracking::Restart() {
  mean_iterate_ = estimate();
  steps_ = 0;
  DualMethod::Restart();
}

void DualTracking::MoveIterate() {
  const Survey survey = ReadSurvey();
  const std::vector<double>& centre = estimate();
  // The region may be far too large, so the scale of x is taken from the way
  // travelled, and at first from the way it takes to bring the cost to zero.
  const double radius = survey.region.radius();
  const double length =
      std::min(radius, std::max({Norm(centre), survey.value / survey.slope,
                                 std::isfinite(radius) ? 1e-3 * radius : 0}));
  double step = options().step.value_or(length / survey.slope);
  if (!std::isfinite(step) || step <= 0) step = 1;
  const double stiffness = 1 / (step * std::sqrt(steps_ + 1));

  std::vector<double> curvature(dimension(), stiffness);
  curvature.back() += regularizer().InterceptPadding();
  std::vector<double> x(dimension());
  for (size_t c = 0; c < dimension(); ++c) {
    x[c] = curvature[c] * centre[c] - mean_slope()[c];
  }
  regularizer().Minimize(curvature, x);
  survey.region.Project(x);
  if (!AllUnder(x, kLargestEstimate)) return Fail(Failure::kDiverged);
  iterate_ = std::move(x);
}

void DualTracking::Sweep() {
  if (!JoinSurvey()) return;
  SetEstimate(Centre());
  const double share = Certify(0.1 / std::sqrt(dimension()));
  if (failed() || share <= 0.7) return;
  MoveIterate();
  const Sample* sample = SampleIterate();
  if (sample == nullptr) return;
  // Step t counts as about t^2, so that the poor early ones are soon forgotten.
  const double weight = 3 / (++steps_ + 6);
  AveragePlane(*sample, weight);
  MoveTowards(mean_iterate_, sample->point, weight);
  PublishAverages(mean_iterate_);
}

}  // namespace pushsum
