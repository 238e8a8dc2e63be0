#include "analysis/market.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "config/task/costs.h"
#include "config/text/errors.h"
#include "core/dispatch/tree_dispatch.h"
#include "core/double_double.h"
#include "core/status_macros.h"

namespace pushsum::analysis {
namespace {

// Where a condition that holds for all high enough prices begins to hold.
template <typename Condition>
double FirstPriceWhere(Condition holds) {
  double low = -kLargestInput;
  double high = kLargestInput;
  for (double middle = 0; low < middle && middle < high;
       middle = std::midpoint(low, high)) {
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace

absl::StatusOr<PriceRange> ClearingPrices(const config::Cluster& cluster) {
  DoubleDouble demand;
  double turnover = 0;
  std::vector<SupplyCurve> curves;
  for (const config::AgentConfig& agent : cluster.agents) {
    for (const Unit& unit : agent.problem.generators) {
      curves.emplace_back(unit);
      turnover += std::abs(std::clamp(0.0, unit.min, unit.max));
    }
    double own = agent.problem.demand;
    if (!agent.input.empty() || !agent.input_file.empty()) {
      PUSHSUM_ASSIGN_OR_RETURN(const auto input,
                               config::InputOf(cluster, agent));
      own = input[0];
    }
    demand = demand + own;
    turnover += std::abs(own);
  }
  const auto supply = [&](double price) {
    DoubleDouble sum;
    for (const SupplyCurve& curve : curves) {
      sum = sum + curve.OutputAt({price, PriceLevel::Tie::kMost});
    }
    return sum;
  };
  const auto excess = [&](double price) {
    return (supply(price) + -demand.high + -demand.low).Rounded();
  };
  const double rounding = kRoundingOfDemand * turnover;
  if (excess(-kLargestInput) > rounding || excess(kLargestInput) < -rounding) {
    return config::Invalid("the total demand of ", demand.Rounded(),
                           " is outside the generators' range of ",
                           supply(-kLargestInput).Rounded(), " to ",
                           supply(kLargestInput).Rounded(),
                           "; change the demand or the limits");
  }
  return PriceRange{
      FirstPriceWhere([&](double price) { return excess(price) >= -rounding; }),
      FirstPriceWhere([&](double price) { return excess(price) > rounding; })};
}

}  // namespace pushsum::analysis
