// The comparisons that `pushsum report` makes for a cluster file.

#ifndef PUSHSUM_ANALYSIS_EXPERIMENTS_H_
#define PUSHSUM_ANALYSIS_EXPERIMENTS_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/sweep.h"
#include "config/cluster.h"

namespace pushsum::analysis {

struct Experiment {
  // "average", "minimize" or "dispatch", after "sample-" if the problem is made
  // up and only the network is the file's.
  std::string key;
  std::string title;
  // Paragraphs on the problem, and on how the truth was found.
  std::vector<std::string> about;
  std::string measure;  // What the errors are.
  double goal = 0;      // An error that counts as having arrived.
  double floor = 0;     // Smaller errors are not told apart.
  bool log_rounds = false;
  std::vector<Panel> panels;
};

// Runs the file's own task first. It then compares the three averaging
// algorithms, and the optimization methods, on the file's network, unless that
// task already did so. It calls `starting` with each experiment's title as that
// begins.
absl::StatusOr<std::vector<Experiment>> RunExperiments(
    config::Cluster cluster, const SweepOptions& options,
    const std::function<void(const std::string&)>& starting);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_EXPERIMENTS_H_
