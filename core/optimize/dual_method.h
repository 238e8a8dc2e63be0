// The base of both forms of dual averaging. It proves a bound on the gap
// between the objective at the estimate and its minimum.

#ifndef PUSHSUM_CORE_OPTIMIZE_DUAL_METHOD_H_
#define PUSHSUM_CORE_OPTIMIZE_DUAL_METHOD_H_

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/optimize/optimizer.h"
#include "core/optimize/region.h"
#include "core/optimize/sampler.h"

namespace pushsum {

// Each agent publishes three things: an average of its cost's tangent planes,
// an average of its iterates, and its cost at the centre. The centre is the
// members' mean of those averaged iterates.
//
// A tangent plane lies under a convex cost. So the lowest point of the mean
// plane plus the regularizer is a lower bound on the minimum, and the objective
// at the centre is an upper bound. The optimality measure is the gap between
// the two bounds, plus the most that moving from the centre to the agent's own
// estimate can cost, all relative to the objective.
//
// The planes are taken at probes. Probe t minimizes
//   the mean plane + the regularizer + |x - anchor|^2 / (2 A cbrt(t)),
// where the anchor is the members' mean of their earlier probes.
class DualMethod : public Optimizer {
 public:
  // These methods promise a gap in the objective, so estimates need only agree
  // as closely as that gap requires. Floor carries that distance, and this
  // value is only the unit in which Floor gives it.
  double tolerance() const final { return options().tolerance / 1024; }
  double Floor(size_t /*c*/) const final { return agreement_ / tolerance(); }
  // The estimates of these methods never stop moving.
  double Noise(const Mass& /*mass*/, size_t /*c*/) const final {
    return agreement_ / 16;
  }
  bool busy() const final;
  Readout Read(const Mass& mass) const override;

 protected:
  // The method's own `slots` come first.
  DualMethod(std::shared_ptr<Cost> cost, const OptimizerOptions& options,
             size_t slots);

  // Facts about the members' mean cost at the origin, or the set's nearest
  // point to it.
  struct Survey {
    Region region;
    double value;
    double slope;  // The mean length of the agents' subgradients.
  };

  void Restart() override;

  // Publishes this agent's part of the survey if it has not yet, and returns
  // whether that is done. Nothing else can be until it is.
  bool JoinSurvey();
  Survey ReadSurvey() const;

  // Adds a plane, and its probe to mean_probe(), if the cost answers. Without a
  // step, A comes from the problem.
  void Probe(std::span<const double> anchor, std::optional<double> step);
  const std::vector<double>& mean_probe() const { return mean_probe_; }
  const std::vector<double>& last_probe() const {
    return probe_sampler_.sample().point;
  }

  // Publishes this agent's part of the centre.
  void PublishAverage(std::span<const double> average) {
    Publish(first_ + dimension(), average);
  }

  // Why the cost gives no samples; empty while it does.
  virtual std::string Trouble() const;

  // Bounds the estimate's gap and judges it, and returns it as a share of the
  // allowed one. The members' centres must then agree to within a distance that
  // costs `agreement` times the allowed gap.
  double Certify(double agreement);

  // Called just after the cost was sampled at the centre.
  virtual void NoteCentre(const Sample& /*sample*/) {}

  // Bounds how much more the mean cost is at the estimate than at the centre,
  // given the way from there and the cost's Lipschitz constant.
  virtual double StrayCost(std::span<const double> stray,
                           double lipschitz) const;

  std::vector<double> Centre() const;

 private:
  // These follow the plane's slope and the mean iterate.
  enum Slot : uint8_t {
    kHeight,  // Of the plane, at zero.
    kAtCentre,
    kLipschitz,
    kOriginValue,
    kOriginSlope,
    kRise,
    kFall,
    kOffset,
    kSlots
  };
  size_t slot(Slot which) const { return first_ + 2 * dimension() + which; }
  std::span<const double> mean_slope() const {
    return means(first_, dimension());
  }
  void NoteSlope(const Sample& sample);
  std::vector<double> NextProbe(std::span<const double> anchor,
                                std::optional<double> step) const;
  void AveragePlane(const Sample& sample, double share);

  size_t first_;
  Growth growth_;
  Sampler probe_sampler_;
  Sampler centre_sampler_;
  bool surveyed_ = false;
  std::vector<double> slope_;
  double height_ = 0;
  std::vector<double> mean_probe_;
  double probes_ = 0;
  double steepest_ = 0;
  double agreement_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DUAL_METHOD_H_
