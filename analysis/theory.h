// The paper's theory beside one run of the agents: what `pushsum analyze`
// shows.

#ifndef PUSHSUM_ANALYSIS_THEORY_H_
#define PUSHSUM_ANALYSIS_THEORY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/bounds.h"
#include "analysis/constants.h"
#include "config/cluster.h"

namespace pushsum::analysis {

// Psi is dense, and lambda takes time in the cube of this.
inline constexpr size_t kMostAugmentedNodes = 1200;

struct TheoryOptions {
  // Unset, an average runs to its tolerance and dual averaging for 2,000
  // rounds, or less on a large graph.
  std::optional<uint64_t> rounds;
  std::optional<uint64_t> seed;
  // Whether to keep M[t] and Psi(1, t) at each checkpoint.
  bool matrices = false;
};

using Entries = std::vector<std::vector<double>>;  // By row.

struct Checkpoint {
  uint64_t round = 0;
  // Of Psi(1, round).
  double delta = 0;
  double lambda = 0;
  double least_entry = 0;
  // The worst agent's: the distance of z / w from the mean, or under dual
  // averaging the objective's gap at the running average.
  double error = 0;
  // Indices of the links that lost this round's message.
  std::vector<size_t> lost;
  Entries m;
  Entries psi;
};

struct Theory {
  // How the run differs from the cluster file, and where the theory stops.
  std::vector<std::string> notes;
  std::vector<Link> augmented_edges;
  // Rounds 1, 2, 4 and so on, and the last.
  std::vector<Checkpoint> checkpoints;
  uint64_t b = 1;

  // The largest difference between the agents' z and w and the matrix form's,
  // relative to the largest such value so far, until the weight floor acted.
  double mismatch = 0;
  // The first round in which an agent fell under the weight floor. The theory
  // says nothing from then on.
  std::optional<uint64_t> floor_round;

  // For Theorem 1, on the inputs y_k.
  double sum_of_norms = 0;
  double target_error = 0;  // The tolerance, as a distance.
  std::optional<uint64_t> rounds_to_target;
  // The rounds in which the error fell tenfold, on the way to that target.
  std::optional<double> rounds_per_digit;

  // For Theorem 2, which takes its place where dual averaging ran.
  std::optional<TheoremConstants> constants;
  double optimum = 0;

  // The logarithm of the theorem's bound, if it makes a claim for this round.
  std::optional<double> LogBound(const Bounds& bounds, uint64_t round) const;
};

// Runs Algorithm 4 where it can solve the cluster's task, and else Algorithm 3,
// with the paper's fixed membership and without delays.
absl::StatusOr<Theory> Analyze(config::Cluster cluster,
                               const TheoryOptions& options);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_THEORY_H_
