#include "config/pooled.h"

#include <algorithm>
#include <cmath>

#include "config/errors.h"
#include "config/method.h"
#include "core/optimize/data_cost.h"
#include "core/optimize/dual_averaging.h"
#include "core/optimize/region.h"
#include "core/optimize/vectors.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// The longest subgradient of the cost within `reach` of the origin.
double SteepestWithin(Cost& cost, const TaskConfig& task, size_t dimension,
                      double reach) {
  if (task.source != CostSource::kData ||
      task.loss.kind != Loss::Kind::kSquared) {
    return cost.growth().lipschitz;
  }
  std::vector<double> gradient(dimension);
  cost.Evaluate(std::vector<double>(dimension), gradient).IgnoreError();
  return Norm(gradient) + static_cast<DataCost&>(cost).CurvatureBound() * reach;
}

}  // namespace

double PooledProblem::TotalWeight() const {
  double total = 0;
  for (const auto& cost : made_.costs) total += cost->weight();
  return total;
}

double PooledProblem::Objective(std::span<const double> x) const {
  std::vector<double> gradient(dimension());
  double sum = 0;
  for (const auto& cost : made_.costs) {
    sum += cost->weight() * cost->Evaluate(x, gradient).value();
  }
  return sum / TotalWeight() + made_.task.regularizer.Penalty(x);
}

absl::StatusOr<TheoremConstants> PooledProblem::Constants() const {
  TaskConfig task = made_.task;
  task.method = Method::kDualAveraging;
  PUSHSUM_RETURN_IF_ERROR(CheckMethod(task));

  // The survey that the agents take among themselves.
  const double total = TotalWeight();
  std::vector<double> origin(dimension());
  task.regularizer.set.Project(origin);
  std::vector<double> gradient(dimension());
  double value = 0;
  double slope = 0;
  Growth mean = {.nonnegative = true,
                 .radial = task.source == CostSource::kDistance};
  for (const auto& cost : made_.costs) {
    const double share = cost->weight() / total;
    value += share * cost->Evaluate(origin, gradient).value();
    slope += share * Norm(gradient);
    const Growth own = cost->growth();
    for (const auto part :
         {&Growth::lipschitz, &Growth::rise, &Growth::fall, &Growth::offset}) {
      mean.*part += share * own.*part;
    }
  }
  const Region region(task.regularizer, dimension(), value, mean);
  const double reach = region.Reach();

  TheoremConstants constants = {
      .radius = reach / std::sqrt(2.0),
      .step = task.step.value_or(
          DualAveraging::DefaultStep(region.radius(), slope))};
  const double penalties = task.regularizer.l2 * reach +
                           task.regularizer.l1 * std::sqrt(dimension());
  for (const auto& cost : made_.costs) {
    const double factor =
        cost->weight() / total * static_cast<double>(made_.costs.size());
    constants.lipschitz = std::max(
        constants.lipschitz,
        factor * (SteepestWithin(*cost, task, dimension(), reach) + penalties));
  }
  return constants;
}

absl::StatusOr<PooledProblem> Pool(const Cluster& cluster) {
  if (cluster.task.kind != TaskKind::kMinimize) {
    return Place{cluster.path}.Error("only a `minimize` task has an objective");
  }
  PUSHSUM_ASSIGN_OR_RETURN(Costs costs, MakeCosts(cluster, {}, {}));
  return PooledProblem(std::move(costs));
}

}  // namespace pushsum::config
