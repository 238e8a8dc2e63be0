// How many rounds an average takes on a cluster's network and faults.

#ifndef PUSHSUM_ANALYSIS_FORECAST_H_
#define PUSHSUM_ANALYSIS_FORECAST_H_

#include <cstddef>
#include <cstdint>

#include "analysis/averaging.h"
#include "analysis/tree_shape.h"
#include "config/cluster.h"

namespace pushsum::analysis {

// The lock-step rounds until every agent is within the tolerance or, on the
// tree, has the answer.
struct Forecast {
  enum class Basis : uint8_t {
    kSimulated,     // The median of whole runs.
    kExtrapolated,  // From part of a run, whose error fell at a steady rate.
    kAtLeast,       // From part of a run that was still slowing down.
    kSlowestPaths,  // The mean time along the trees' slowest paths.
  };

  Basis basis = Basis::kSimulated;
  double rounds = 0;
  // For kSimulated: the number of runs, and the shortest and longest.
  size_t runs = 0;
  double fewest = 0;
  double most = 0;
};

// Runs gossip itself, for about `work` link-rounds in all. Requires a cluster
// that gossips and can converge: fixed membership, no dead link, no starving
// agent.
Forecast ForecastRounds(const config::Cluster& cluster,
                        const Averaging& averaging, double work = 4e7);

// The same for a cluster on the tree, where starving is no obstacle. `trees`
// are its PlannedTrees.
Forecast ForecastTreeRounds(const config::Cluster& cluster,
                            const Averaging& averaging, const TreeShape& trees,
                            double work = 1e7);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_FORECAST_H_
