// An average over a cluster's network, with its answer worked out directly.

#ifndef PUSHSUM_ANALYSIS_AVERAGING_H_
#define PUSHSUM_ANALYSIS_AVERAGING_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "sim/lockstep.h"

namespace pushsum::analysis {

class Averaging {
 public:
  // Coordinates do not affect each other, so more would show nothing new.
  static constexpr size_t kMostCoordinates = 16;

  // Takes the cluster's own inputs if its task is an average and all are at
  // hand, and otherwise gives the agents 1 to n as stand-ins.
  static absl::StatusOr<Averaging> Of(const config::Cluster& cluster);

  bool stand_in() const { return stand_in_; }
  // Whether inputs were cut to their first kMostCoordinates.
  bool shortened() const { return shortened_; }
  double tolerance() const { return tolerance_; }
  const std::vector<double>& mean() const { return mean_; }

  std::vector<std::unique_ptr<Task>> MakeTasks() const;

  // How far a simulated member's worst coordinate is from the mean, in the
  // relative measure that the tolerance applies to. On the tree, its estimate
  // is its own input until it has the answer.
  double Error(const Member& member) const;
  double WorstError(const sim::LockStep& sim) const;

 private:
  void Solve();

  std::vector<std::vector<double>> inputs_;
  std::vector<double> weights_;
  std::vector<double> mean_;
  std::vector<double> scale_;
  double tolerance_ = 1e-9;
  bool stand_in_ = false;
  bool shortened_ = false;
};

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_AVERAGING_H_
