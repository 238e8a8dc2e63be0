#include "core/optimize/model_consensus.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimize/vectors.h"

namespace pushsum {

ModelConsensus::ModelConsensus(std::shared_ptr<Cost> cost,
                               const OptimizerOptions& options, size_t slots)
    : Optimizer(std::move(cost), options,
                options.dimension + kSharedSlots + slots) {}

void ModelConsensus::Restart() {
  modelled_ = false;
  error_ = 1;
  Publish(dimension() + kError, 1);
  Start();
}

void ModelConsensus::Start() {
  // The floor of the tolerance must not depend on where a restart finds x.
  if (!survey_ || !std::ranges::equal(survey_->input, input())) {
    const std::vector<double> origin = Origin();
    Remodel(origin);
    if (!modelled_) return;
    survey_ = {
        {input().begin(), input().end()}, MaxNorm(sample().gradient), bend_};
    modelled_ = origin == estimate();
  }
  Publish(dimension() + kSlope, survey_->slope);
  Publish(dimension() + kBend, survey_->bend);
  if (!modelled_) Remodel(estimate());
}

void ModelConsensus::Remodel(std::span<const double> x) {
  const Sample previous = modelled_ ? sample() : Sample();
  if (!sampler_.Take(cost(), x)) return;
  std::vector<double> product(dimension());
  bend_ = Curve(previous, product);
  const std::vector<double> pull = Difference(product, sample().gradient);
  Publish(0, pull);
  own_pull_ = MaxNorm(pull);
  NoteModelSize();
  Publish(dimension() + kValue, sample().value);
  modelled_ = true;
}

void ModelConsensus::NoteModelSize() {
  NoteSize(std::max(
      {own_pull_, MaxNorm(means(0, dimension())), mean(dimension() + kSlope)}));
}

void ModelConsensus::Sweep() {
  NoteModelSize();
  if (!modelled_) return Start();
  const size_t d = dimension();
  std::vector<double> x = estimate();
  if (!Solve(means(0, d), x)) return Judge(false, 1);
  const double drift = MaxNorm(Difference(x, estimate()));
  SetEstimate(x);
  if (failed()) return;

  const double bend = mean(d + kBend) + regularizer().l2;
  scale_ = std::max(MaxNorm(x), bend > 0 ? 0.1 * mean(d + kSlope) / bend : 0);
  const std::vector<double> lag = Difference(x, sample().point);
  const double bound = ErrorBound(lag);
  const double own = bound == 0 ? 0 : std::min(1.0, bound / scale_);
  error_ = std::max(own, std::min(1.0, std::abs(mean(d + kError))));
  Publish(d + kError, own);
  Report(mean_cost() + regularizer().Penalty(x), error_);
  Judge(trusted() && error_ <= options().tolerance / 2, patience());
  Follow(lag, drift, own <= options().tolerance / 4);
}

double ModelConsensus::Noise(const Mass& /*mass*/, size_t /*c*/) const {
  return tolerance() * scale_ / 16;
}

bool ModelConsensus::busy() const {
  return !satisfied() && !failed() && sampler_.trouble().empty();
}

Readout ModelConsensus::Read(const Mass& mass) const {
  Readout readout = Optimizer::Read(mass);
  readout.warning = sampler_.trouble();
  return readout;
}

}  // namespace pushsum
