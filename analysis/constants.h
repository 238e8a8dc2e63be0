// The constants of Theorem 2, computed from all agents' data together.

#ifndef PUSHSUM_ANALYSIS_CONSTANTS_H_
#define PUSHSUM_ANALYSIS_CONSTANTS_H_

#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::analysis {

// For Theorem 2, in which h_i is agent i's cost plus the penalties, times its
// weight over the mean weight.
struct TheoremConstants {
  double lipschitz = 0;  // L: of every h_i on the region.
  double radius = 0;     // R: psi(x) <= R^2 on the region.
  double step = 0;       // A: as given, or dual averaging's default.
};

// Requires a `minimize` task. An error if dual averaging cannot solve it.
absl::StatusOr<TheoremConstants> ConstantsFor(const config::Cluster& cluster);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_CONSTANTS_H_
