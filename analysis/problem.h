// A `minimize` task with all its data in one place, so that any method can be
// run on it and any estimate measured.

#ifndef PUSHSUM_ANALYSIS_PROBLEM_H_
#define PUSHSUM_ANALYSIS_PROBLEM_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "core/optimize/rows.h"
#include "core/task.h"

namespace pushsum::analysis {

// Thread-safe.
class Problem {
 public:
  // Requires a `minimize` task without cost services.
  static absl::StatusOr<Problem> Of(const config::Cluster& cluster);

  // A made-up logistic regression in which each agent sees one class only.
  static Problem Sample(size_t agents);

  const config::TaskConfig& task() const { return task_; }
  size_t dimension() const { return dimension_; }
  bool smooth() const { return !rows_.empty() && task_.loss.smooth(); }
  // Roughly the multiplications in one Objective.
  double work() const;

  // Why the method cannot solve the problem, if so.
  absl::Status CheckMethod(config::Method method) const;

  // Every agent's task, with a tolerance too tight to make any method rest.
  std::vector<std::unique_ptr<Task>> MakeTasks(
      config::Method method, std::optional<double> step) const;

  // The mean loss over all rows plus the penalties.
  double Objective(std::span<const double> x) const;

  // Of the mean loss alone, with any kink rounded off over `width`.
  std::vector<double> Gradient(std::span<const double> x, double width) const;

  // The mean square of each feature; 1 where there is none.
  std::vector<double> FeatureScales() const;

 private:
  struct Point {
    std::vector<double> at;
    double weight;
  };

  config::TaskConfig task_;
  size_t dimension_ = 0;
  // By agent; one of the two is empty.
  std::vector<Rows> rows_;
  std::vector<Point> points_;
  double total_weight_ = 0;
};

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_PROBLEM_H_
