#include "analysis/market.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "config/task/costs.h"
#include "config/text/errors.h"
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
  double demand = 0;
  std::vector<Generator> generators;
  for (const config::AgentConfig& agent : cluster.agents) {
    if (agent.problem.generator) generators.push_back(*agent.problem.generator);
    if (agent.input.empty() && agent.input_file.empty()) {
      demand += agent.problem.demand;
      continue;
    }
    PUSHSUM_ASSIGN_OR_RETURN(const auto input, config::InputOf(cluster, agent));
    demand += input[0];
  }
  const auto supply = [&](double price) {
    double sum = 0;
    for (const Generator& one : generators) sum += one.OutputAt(price);
    return sum;
  };
  const double least = supply(-kLargestInput);
  const double most = supply(kLargestInput);
  const double met = std::clamp(demand, least, most);
  if (std::abs(demand - met) > 1e-13 * std::abs(met)) {
    return config::Invalid("the total demand of ", demand,
                           " is outside the generators' range of ", least,
                           " to ", most, "; change the demand or the limits");
  }
  return PriceRange{
      FirstPriceWhere([&](double price) { return supply(price) >= met; }),
      FirstPriceWhere([&](double price) { return supply(price) > met; })};
}

}  // namespace pushsum::analysis
