#include "core/optimize/dispatch.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "absl/strings/str_cat.h"

namespace pushsum {
namespace {

// The generator's best profit at a price, less what the demand pays.
class MarketCost final : public Cost {
 public:
  MarketCost(const Generator& generator, double demand)
      : generator_(generator), demand_(demand) {}

  absl::StatusOr<double> Evaluate(std::span<const double> x,
                                  std::span<double> subgradient) override {
    price_ = x[0];
    const double output = generator_.OutputAt(price_);
    subgradient[0] = output - demand_;
    return price_ * subgradient[0] - generator_.CostOf(output);
  }

  bool Hessian(double caution, std::span<double> triangle) override {
    const double first = generator_.MarginalCost(generator_.min);
    const double last = generator_.MarginalCost(generator_.max);
    if (price_ > first && price_ < last) caution = 1;
    // The steepest chord of the supply curve from this price.
    const double span = std::max(price_, last) - std::min(price_, first);
    triangle[0] =
        span > 0 ? caution * (generator_.max - generator_.min) / span : 0;
    return true;
  }

  std::span<const double> input() const override { return {&demand_, 1}; }
  void SetInput(std::span<const double> input) override { demand_ = input[0]; }

 private:
  Generator generator_;
  double demand_;
  double price_ = 0;
};

}  // namespace

Dispatch::Dispatch(std::optional<Generator> generator, double demand,
                   const OptimizerOptions& options)
    : Newton(
          std::make_shared<MarketCost>(generator.value_or(Generator()), demand),
          {.regularizer = {},
           .tolerance = options.tolerance,
           .step = {},
           .rounds = options.rounds},
          kSlots, /*least_caution=*/1e-4),
      generator_(generator.value_or(Generator())) {}

void Dispatch::Restart() {
  steady_sweeps_ = 0;
  Publish(extra_slot() + kDemand, input()[0]);
  Publish(extra_slot() + kLeast, generator_.min);
  Publish(extra_slot() + kMost, generator_.max);
  published_output_ = generator_.OutputAt(estimate()[0]);
  Publish(extra_slot() + kSupply, published_output_);
  Newton::Restart();
}

double Dispatch::Curve(const Sample& previous, std::span<double> product) {
  Publish(extra_slot() + kExpense,
          generator_.CostOf(generator_.OutputAt(sample().point[0])));
  return Newton::Curve(previous, product);
}

double Dispatch::Shortfall() const {
  const double demand = mean(extra_slot() + kDemand);
  const double met = std::min(std::max(demand, mean(extra_slot() + kLeast)),
                              mean(extra_slot() + kMost));
  const double rounding = 1e-13 * std::max(std::abs(demand), std::abs(met));
  return std::abs(demand - met) > rounding ? demand - met : 0;
}

bool Dispatch::TrackBalance() {
  const double demand = mean(extra_slot() + kDemand);
  // A demand of zero has no size, so one unit of output stands in for it, or
  // the limits if they are smaller.
  const double limit = std::max(std::abs(mean(extra_slot() + kLeast)),
                                std::abs(mean(extra_slot() + kMost)));
  const double allowed = std::max(options().tolerance, 1e-8) *
                         std::max(std::abs(demand), std::min(limit, 1.0));
  const double output = generator_.OutputAt(estimate()[0]);
  if (std::abs(output - published_output_) > allowed / 2) {
    published_output_ = output;
    Publish(extra_slot() + kSupply, output);
    return false;
  }
  return std::abs(mean(extra_slot() + kSupply) - demand) <= allowed / 2;
}

void Dispatch::Sweep() {
  const double shortfall = Shortfall();
  if (shortfall == 0) {
    steady_sweeps_ = 0;
    Newton::Sweep();
    if (!failed() && !TrackBalance()) Judge(false, 1);
    return;
  }
  // No price would do, so it stays where it is. Early on that is only this
  // agent's view; it is the truth once further mixing no longer changes it.
  NoteModelSize();
  Judge(false, 1);
  if (std::abs(shortfall - steady_shortfall_) <=
      1e-7 * std::abs(shortfall) +
          1e-14 * std::abs(mean(extra_slot() + kDemand))) {
    ++steady_sweeps_;
  } else {
    steady_shortfall_ = shortfall;
    steady_sweeps_ = 0;
  }
}

Readout Dispatch::Read(const Mass& mass) const {
  const auto total = [this](Slot slot) {
    return mean(extra_slot() + slot) * static_cast<double>(members());
  };
  if (infeasible() && !restarting()) {
    const bool over = steady_shortfall_ > 0;
    Readout readout;
    readout.has_estimate = false;
    readout.failure = absl::StrCat(
        "infeasible: the total demand of ", total(kDemand), " is ",
        over ? "above the generators' total max of "
             : "below the generators' total min of ",
        total(over ? kMost : kLeast), "; change the demand or the limits");
    return readout;
  }
  Readout readout = Newton::Read(mass);
  if (!readout.failure.empty() && !readout.has_estimate) {
    readout.failure =
        "gossip finds no price at which supply meets demand, as happens when a "
        "`quadratic` is tiny; remove `mixing: gossip`";
  }
  if (readout.objective) readout.objective = total(kExpense);
  if (readout.has_estimate) {
    readout.allocation = generator_.OutputAt(estimate()[0]);
  }
  return readout;
}

}  // namespace pushsum
