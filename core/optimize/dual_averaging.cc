#include "core/optimize/dual_averaging.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/vectors.h"

namespace pushsum {

DualAveraging::DualAveraging(std::shared_ptr<Cost> cost,
                             const OptimizerOptions& options)
    : DualMethod(std::move(cost), options, 3 * options.dimension + kSlots) {}

double DualAveraging::DefaultStep(double radius, double slope) {
  // Theorem 2 is best near R / L, less a factor for mixing errors.
  const double step = radius / (14 * slope);
  return std::isfinite(step) && step > 0 ? step : 1;
}

void DualAveraging::Restart() {
  iterate_ = start_ = estimate();
  sum_.assign(dimension(), 0);
  covered_ = 0;
  interrupted_ = false;
  Publish(0, sum_);
  Publish(2 * dimension(), start_);
  DualMethod::Restart();
}

void DualAveraging::Round() {
  if (!JoinSurvey() || !sampler_.Take(cost(), iterate_)) {
    interrupted_ = interrupted_ || !Trouble().empty();
    return;
  }
  // One subgradient is a poor stand-in for all the rounds of an outage.
  if (interrupted_ && Trouble().empty()) return RestartEveryone();

  // Algorithm 3's part of round t is over, and the sample is g[t-1].
  const auto t = static_cast<double>(round());
  const double rounds = t - std::exchange(covered_, t);  // 1 in lock step.
  const Survey survey = ReadSurvey();
  const double alpha = Alpha(t - 1, survey);
  AddSubgradient(sampler_.sample(), rounds, alpha);
  if (!MoveIterate(alpha, survey.region)) return Fail(Failure::kDiverged);

  std::vector<double> average = estimate();
  MoveTowards(average, iterate_, rounds / t);
  SetEstimate(average);
}

// alpha[t] = A / sqrt(t), and alpha[0] = A.
double DualAveraging::Alpha(double t, const Survey& survey) const {
  const double a = options().step.value_or(
      DefaultStep(survey.region.radius(), survey.slope));
  return a / std::sqrt(std::max(t, 1.0));
}

// z[t] <- z[t] + g[t-1]. Publishing a new sum adds its change to z. The start
// is zero, as in the paper, until the method restarts.
void DualAveraging::AddSubgradient(const Sample& g, double rounds,
                                   double alpha) {
  for (size_t c = 0; c < dimension(); ++c) sum_[c] += rounds * g.gradient[c];
  regularizer().AddSubgradient(g.point, rounds, sum_);
  for (size_t c = 0; c < dimension(); ++c) {
    Publish(c, sum_[c] - start_[c] / alpha);
  }
}

// x[t] <- the point of X nearest to -alpha[t-1] z[t] / w[t], which is the
// paper's projection for psi(x) = |x|^2 / 2. Returns false if x has diverged.
bool DualAveraging::MoveIterate(double alpha, const Region& region) {
  std::vector<double> x(dimension());
  for (size_t c = 0; c < dimension(); ++c) x[c] = -alpha * MeanNow(c);
  if (!AllUnder(x, kLargestEstimate * kLargestEstimate)) return false;
  region.Project(x);
  iterate_ = std::move(x);
  return true;
}

void DualAveraging::NoteCentre(const Sample& sample) {
  const double radius = 2 * std::abs(mean(own_slot(kStray)));
  const std::optional<double> excess = cost().Excess(radius);
  knows_excess_ = excess.has_value();
  Publish(dimension(), sample.gradient);
  Publish(own_slot(kStray), Norm(Difference(estimate(), sample.point)));
  Publish(own_slot(kRadius), radius);
  Publish(own_slot(kExcess), excess.value_or(0));
}

double DualAveraging::StrayCost(std::span<const double> stray,
                                double lipschitz) const {
  // Estimates stay apart by far more than the Lipschitz constant would excuse.
  const double plain = DualMethod::StrayCost(stray, lipschitz);
  const double length = Norm(stray);
  const double radius = mean(own_slot(kRadius));
  if (!knows_excess_ || !(radius > 0)) return plain;
  // The excess is convex in the radius, and zero at zero.
  const double excess =
      std::abs(mean(own_slot(kExcess))) * std::min(length / radius, 1.0) +
      2 * lipschitz * std::max(length - radius, 0.0);
  return std::min(plain, Dot(means(dimension(), dimension()), stray) + excess);
}

void DualAveraging::Sweep() {
  if (covered_ == 0) return;
  PublishAverage(estimate());
  Certify(1);
  Probe(means(2 * dimension(), dimension()), std::nullopt);
  Publish(2 * dimension(), mean_probe());
}

std::string DualAveraging::Trouble() const {
  return sampler_.trouble().empty() ? DualMethod::Trouble()
                                    : sampler_.trouble();
}

Readout DualAveraging::Read(const Mass& mass) const {
  Readout readout = DualMethod::Read(mass);
  if (readout.has_estimate) readout.iterate = iterate_;
  return readout;
}

}  // namespace pushsum
