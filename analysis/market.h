// The reference answer to a dispatch, computed from all agents' data together.

#ifndef PUSHSUM_ANALYSIS_MARKET_H_
#define PUSHSUM_ANALYSIS_MARKET_H_

#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::analysis {

// The prices at which supply meets demand. There is more than one only where
// every generator is at a limit.
struct PriceRange {
  double low = 0;
  double high = 0;
};

// By bisection. An error if the demand is outside the generators' limits.
absl::StatusOr<PriceRange> ClearingPrices(const config::Cluster& cluster);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_MARKET_H_
