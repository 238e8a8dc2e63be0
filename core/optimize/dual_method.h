// What the two forms of dual averaging share: a certificate of the gap.

#ifndef PUSHSUM_CORE_OPTIMIZE_DUAL_METHOD_H_
#define PUSHSUM_CORE_OPTIMIZE_DUAL_METHOD_H_

#include <memory>
#include <span>
#include <vector>

#include "core/optimize/optimizer.h"
#include "core/optimize/region.h"
#include "core/optimize/sampler.h"

namespace pushsum {

// Each agent publishes an average of its cost's tangent planes, an average of
// its iterates, and its cost at the members' mean of those, the centre. Planes
// lie under a convex cost, so the lowest point of their mean, with the
// regularizer, is a lower bound on the optimum; the objective at the centre is
// an upper one. The optimality measure is the gap between the two, widened by
// what the way from the centre to the agent's own estimate can cost, relative
// to the objective.
class DualMethod : public Optimizer {
 public:
  // Estimates must agree to within what the allowed gap permits. The promise
  // is about the objective, so Floor says it all and `tolerance` is a unit.
  double tolerance() const final { return options().tolerance / 1024; }
  double Floor(size_t /*c*/) const final { return agreement_ / tolerance(); }
  bool busy() const final;
  Readout Read(const Mass& mass) const final;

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

  // Samples the cost at the iterate, or returns null if it does not answer.
  const Sample* SampleIterate();

  bool troubled() const;

  // Gives the sample's plane this share of the average.
  void AveragePlane(const Sample& sample, double share);
  void PublishAverages(std::span<const double> mean_iterate);

  // Bounds the estimate's gap and judges it; estimates must then agree to
  // within a distance that costs `agreement` times the allowed gap. Returns the
  // gap as a share of the allowed one.
  double Certify(double agreement);

  // Called just after the cost was sampled at the centre.
  virtual void NoteCentre(const Sample& /*sample*/) {}

  // Bounds how much more the mean cost is at the estimate than at the centre,
  // given the way from there and the cost's Lipschitz constant.
  virtual double StrayCost(std::span<const double> stray,
                           double lipschitz) const;

  std::span<const double> mean_slope() const {
    return means(first_, dimension());
  }
  std::vector<double> Centre() const;
  double agreement() const { return agreement_; }

  std::vector<double> iterate_;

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
  void NoteSlope(const Sample& sample);

  size_t first_;
  Growth growth_;
  Sampler iterate_sampler_;
  Sampler centre_sampler_;
  bool surveyed_ = false;
  std::vector<double> slope_;
  double height_ = 0;
  double steepest_ = 0;
  double agreement_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DUAL_METHOD_H_
