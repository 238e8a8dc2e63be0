// Newton consensus: the agents average their Hessians.

#ifndef PUSHSUM_CORE_OPTIMIZE_NEWTON_H_
#define PUSHSUM_CORE_OPTIMIZE_NEWTON_H_

#include <memory>
#include <vector>

#include "core/optimize/model_consensus.h"

namespace pushsum {

// For costs with a Hessian and any penalty, either unconstrained or on a ball
// or a box. Messages grow with the square of the dimension.
// OptimizerOptions::step is not used.
//
// A line search would need a decision that all agents share. Instead, each
// agent compares its own cost with its own quadratic model. If the cost curves
// much more than the model did, the agent raises the model's curvature, which
// shortens the next step (see `caution` in Cost::Hessian). It lowers the
// curvature again more slowly each time. At worst the models end up above the
// costs everywhere, and then the method cannot diverge.
class Newton : public ModelConsensus {
 public:
  Newton(std::shared_ptr<Cost> cost, const OptimizerOptions& options)
      : Newton(std::move(cost), options, 0, 1e-9) {}

  Readout Read(const Mass& mass) const override;

 protected:
  // `least_caution` keeps some curvature where the cost has none.
  Newton(std::shared_ptr<Cost> cost, const OptimizerOptions& options,
         size_t extra_slots, double least_caution);
  size_t extra_slot() const { return own_slot() + hessian_.size(); }

  void Restart() override;
  void Sweep() override;
  double Curve(const Sample& previous, std::span<double> product) override;

 private:
  bool Solve(std::span<const double> pull, std::span<double> x) override;
  double ErrorBound(std::span<const double> lag) const override;
  bool trusted() const override { return caution_ == least_caution_; }
  size_t patience() const override { return 2; }
  void Follow(std::span<const double> lag, double drift, bool close) override;

  // Adjusts the caution by how well the last model did, and returns whether
  // its Hessian will do for another step.
  bool ReviewModel(const Sample& previous);
  void WatchForStandstill();

  std::vector<double> hessian_;
  bool has_hessian_ = true;
  double least_caution_;
  double caution_ = 1;
  double relaxation_ = 1;  // What a good step multiplies the caution by.
  bool drop_caution_ = false;
  double flattest_ = 1;  // See QuadraticMinimum.

  double largest_cost_ = 0;
  double still_cost_ = 0;
  size_t still_sweeps_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_NEWTON_H_
