// Gradient tracking: the agents follow the mean of their latest gradients.

#ifndef PUSHSUM_CORE_OPTIMIZE_GRADIENT_TRACKING_H_
#define PUSHSUM_CORE_OPTIMIZE_GRADIENT_TRACKING_H_

#include <memory>
#include <vector>

#include "core/optimize/model_consensus.h"

namespace pushsum {

// For smooth costs, with any penalty and any set. The curvature is diagonal, so
// the estimate is a proximal gradient step from the mean of the x_i along the
// mean of their gradients, and messages grow linearly with the dimension. A
// given step sets the curvature to its inverse.
//
// Each x_i moves a fraction of the way to the estimate, with momentum. That
// fraction is called the pace. The method is unstable if the pace is faster
// than the graph mixes. So the agents first average a test value, the probe,
// and time how long it takes to settle. An agent whose x_i later oscillates
// halves its pace.
//
// A small step proves nothing, since x may only be creeping along a direction
// that is nearly flat. So unless an l2 penalty bounds the error, the agents
// test a settled estimate in a trial: they move it a little in a random
// direction and start again. It comes back only if the method makes progress in
// every direction.
class GradientTracking final : public ModelConsensus {
 public:
  GradientTracking(std::shared_ptr<Cost> cost, const OptimizerOptions& options);

  Readout Read(const Mass& mass) const override;

 private:
  // The lags of a run of sweeps.
  struct Stretch {
    std::vector<double> net;
    double gross = 0;
    double progress = 0;  // The sum of the paces.
  };

  void Restart() override;
  void Sweep() override;
  double Curve(const Sample& previous, std::span<double> product) override;
  bool Solve(std::span<const double> pull, std::span<double> x) override;
  double ErrorBound(std::span<const double> lag) const override;
  bool trusted() const override;
  size_t patience() const override { return SweepsToCross(); }
  void Follow(std::span<const double> lag, double drift, bool close) override;

  // Bounds the length of the objective's least subgradient at the estimate.
  double Residual(std::span<const double> lag) const;
  double Stiffness() const;
  bool PenaltyBoundsError() const {
    return regularizer().l2 > 0 && !regularizer().intercept;
  }
  double TrialReach() const;
  bool TrialFailed() const;
  void BeginTrial();

  // Whether the cost has just bent too sharply for the curvature to be stable.
  bool Stiffened(const Sample& previous) const;
  void MeasureCurvature(const Sample& previous);
  // How much more this agent's moves sway the estimate than an average one's.
  double Leverage() const;
  void TimeProbe();
  void WatchForSwings(std::span<const double> lag);

  std::vector<double> curvature_;
  bool by_secants_ = false;
  double stiffest_ = 0;  // The cost's own largest curvature.
  uint64_t models_ = 0;

  size_t settled_sweeps_ = 0;
  size_t failed_trials_ = 0;
  std::vector<double> on_trial_;  // Where the estimate must come back to.

  double probe_ = 0;  // Its mean when it last moved, and that sweep.
  double probe_moved_at_ = 0;
  double probe_sweeps_ = 0;

  double pace_ = 0;  // Zero until the probe has settled.
  std::vector<double> velocity_;
  Stretch stretch_;
  double last_gross_ = 0;  // Zero if there is nothing to compare with.
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_GRADIENT_TRACKING_H_
