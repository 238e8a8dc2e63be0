// Several algorithms on one network, across loss rates and seeds.

#ifndef PUSHSUM_ANALYSIS_SWEEP_H_
#define PUSHSUM_ANALYSIS_SWEEP_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "config/cluster.h"
#include "sim/lockstep.h"

namespace pushsum::analysis {

struct SweepOptions {
  // Each in turn takes the place of the file's faults.
  std::vector<double> losses = {0, 0.3, 0.6, 0.9};
  size_t seeds = 5;
  // The most rounds in a run. Unset, as many as fit into a second or two.
  std::optional<uint64_t> rounds;
};

struct Contender {
  std::string name;  // As the cluster file spells it.
  std::string title;
  Algorithm algorithm = Algorithm::kConvergent;
  // Called from several threads.
  std::function<std::vector<std::unique_ptr<Task>>()> make_tasks;
  MixingKind mixing = MixingKind::kGossip;
};

struct Contest {
  std::vector<Contender> contenders;
  // The worst agent's. Called from several threads.
  std::function<double(const sim::LockStep&)> error;
  // A run ends once its error is down to this.
  double floor = 0;
  // For choosing the rounds: the most worth running, and the multiplications in
  // one round beyond those of push-sum.
  uint64_t most_rounds = 0;
  double work_of_round = 0;
  // The error is taken every round at first, then whenever the rounds have
  // grown by one part in this many.
  uint64_t resolution = 64;
};

struct Reading {
  uint64_t round = 0;
  double error = 0;
};

struct Trial {
  uint64_t seed = 0;
  std::vector<Reading> readings;  // From round 0.
  std::string failure;            // What the agents gave as a reason to stop.
};

// One contender under one kind of faults. Its trials are read in the same
// rounds, for as long as each lasts.
struct Series {
  std::string name;
  std::string title;
  std::vector<Trial> trials;

  // Over the trials; one that has ended counts with its last error.
  struct Spread {
    uint64_t round = 0;
    double least = 0;
    double median = 0;
    double most = 0;
  };
  std::vector<Spread> Spreads() const;

  // The first round from which the median error stays at or under `goal`.
  std::optional<uint64_t> RoundsTo(double goal) const;
};

struct Panel {
  std::optional<double> loss;  // Unset for the file's own faults.
  std::vector<Series> series;
};

// A panel for each loss, and one for the file's faults unless they are just one
// of those. Membership is fixed. The results do not depend on the machine.
std::vector<Panel> Sweep(const config::Cluster& cluster, const Contest& contest,
                         const SweepOptions& options);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_SWEEP_H_
