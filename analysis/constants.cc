#include "analysis/constants.h"

#include <algorithm>
#include <cmath>

#include "config/method.h"
#include "config/task/costs.h"
#include "config/text/errors.h"
#include "core/optimize/data_cost.h"
#include "core/optimize/dual_averaging.h"
#include "core/optimize/region.h"
#include "core/optimize/vectors.h"
#include "core/status_macros.h"

namespace pushsum::analysis {
namespace {

// The longest subgradient of the cost within `reach` of the origin.
double SteepestWithin(Cost& cost, const config::TaskConfig& task,
                      size_t dimension, double reach) {
  if (task.source != config::CostSource::kData ||
      task.loss.kind != Loss::Kind::kSquared) {
    return cost.growth().lipschitz;
  }
  std::vector<double> gradient(dimension);
  cost.Evaluate(std::vector<double>(dimension), gradient).IgnoreError();
  return Norm(gradient) + static_cast<DataCost&>(cost).CurvatureBound() * reach;
}

}  // namespace

absl::StatusOr<TheoremConstants> ConstantsFor(const config::Cluster& cluster) {
  if (cluster.task.source == config::CostSource::kService) {
    return config::Invalid("it needs a bound on the slope of each custom cost");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const config::Costs made,
                           config::MakeCosts(cluster, {}, {}));
  config::TaskConfig task = made.task;
  if (task.method != config::Method::kDualAveraging) task.step.reset();
  task.method = config::Method::kDualAveraging;
  task.mixing = MixingKind::kGossip;
  PUSHSUM_RETURN_IF_ERROR(config::CheckMethod(task));

  // The survey that the agents take among themselves.
  double total = 0;
  for (const auto& cost : made.costs) total += cost->weight();
  std::vector<double> origin(made.dimension);
  task.regularizer.set.Project(origin);
  std::vector<double> gradient(made.dimension);
  double value = 0;
  double slope = 0;
  Growth mean = {.nonnegative = true,
                 .radial = task.source == config::CostSource::kDistance};
  for (const auto& cost : made.costs) {
    const double share = cost->weight() / total;
    value += share * cost->Evaluate(origin, gradient).value();
    slope += share * Norm(gradient);
    const Growth own = cost->growth();
    for (const auto part :
         {&Growth::lipschitz, &Growth::rise, &Growth::fall, &Growth::offset}) {
      mean.*part += share * own.*part;
    }
  }
  const Region region(task.regularizer, made.dimension, value, mean);
  const double reach = region.Reach();

  TheoremConstants constants = {
      .radius = reach / std::sqrt(2.0),
      .step = task.step.value_or(
          DualAveraging::DefaultStep(region.radius(), slope))};
  const double penalties = task.regularizer.l2 * reach +
                           task.regularizer.l1 * std::sqrt(made.dimension);
  for (const auto& cost : made.costs) {
    const double factor =
        cost->weight() / total * static_cast<double>(made.costs.size());
    constants.lipschitz =
        std::max(constants.lipschitz,
                 factor * (SteepestWithin(*cost, task, made.dimension, reach) +
                           penalties));
  }
  return constants;
}

}  // namespace pushsum::analysis
