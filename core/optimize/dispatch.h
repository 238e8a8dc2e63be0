// Economic dispatch: the price at which supply meets demand at least cost.

#ifndef PUSHSUM_CORE_OPTIMIZE_DISPATCH_H_
#define PUSHSUM_CORE_OPTIMIZE_DISPATCH_H_

#include <optional>

#include "core/optimize/generator.h"
#include "core/optimize/newton.h"

namespace pushsum {

// Newton consensus on the dual problem, whose one variable is the price and
// whose gradient is supply less demand. The live input is the agent's demand.
// Where a range of prices clears the market, the estimate is one of them.
//
// Where the supply curve is steep, a price within the tolerance can be far from
// meeting the demand. So there is an answer only once the outputs also add up
// to the demand, to within the tolerance or 1e-8, whichever is larger. See
// TreeDispatch for a method that needs no such caution, and takes more costs.
class Dispatch final : public Newton {
 public:
  // Uses the tolerance and the budget of `options`.
  Dispatch(std::optional<Generator> generator, double demand,
           const OptimizerOptions& options);

  bool busy() const override { return Newton::busy() && !infeasible(); }
  Readout Read(const Mass& mass) const override;

 private:
  enum Slot : uint8_t { kDemand, kLeast, kMost, kExpense, kSupply, kSlots };

  void Restart() override;
  void Sweep() override;
  double Curve(const Sample& previous, std::span<double> product) override;

  // How far the members' mean demand is outside their mean limits.
  double Shortfall() const;
  bool infeasible() const { return steady_sweeps_ > SweepsToCross(); }
  // Keeps the published output up to date, and says whether the members' mean
  // output is their mean demand.
  bool TrackBalance();

  Generator generator_;
  double published_output_ = 0;
  double steady_shortfall_ = 0;
  size_t steady_sweeps_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DISPATCH_H_
