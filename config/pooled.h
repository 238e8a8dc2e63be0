// A `minimize` task as one who saw all the data would have it, for analysis.

#ifndef PUSHSUM_CONFIG_POOLED_H_
#define PUSHSUM_CONFIG_POOLED_H_

#include <span>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "config/costs.h"

namespace pushsum::config {

// For Theorem 2, in which h_i is agent i's cost plus the penalties, times its
// weight over the mean weight.
struct TheoremConstants {
  double lipschitz = 0;  // L: of every h_i on the region.
  double radius = 0;     // R: psi(x) <= R^2 on the region.
  double step = 0;       // A: as given, or dual averaging's default.
};

class PooledProblem {
 public:
  explicit PooledProblem(Costs costs) : made_(std::move(costs)) {}

  size_t dimension() const { return made_.dimension; }

  // The mean loss over all rows plus the penalties. Not thread-safe.
  double Objective(std::span<const double> x) const;

  // An error if dual averaging cannot solve the task.
  absl::StatusOr<TheoremConstants> Constants() const;

 private:
  double TotalWeight() const;

  Costs made_;
};

// An error for other kinds of task, and for cost services.
absl::StatusOr<PooledProblem> Pool(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_POOLED_H_
