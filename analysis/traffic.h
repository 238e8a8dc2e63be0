// How many bytes a cluster's agents will send, with every header and with TLS.

#ifndef PUSHSUM_ANALYSIS_TRAFFIC_H_
#define PUSHSUM_ANALYSIS_TRAFFIC_H_

#include <optional>

#include "analysis/checkup.h"
#include "config/cluster.h"

namespace pushsum::analysis {

struct Traffic {
  // These two are for the agent with the most out-links.
  double bytes_per_second_at_rest = 0;
  // Of one round of gossip, or of one parcel on the tree.
  double bytes_per_round = 0;

  // For one change of input, if the task is an average with a forecast. The
  // number of repeats depends on timing, so this is good to a factor of three.
  std::optional<double> bytes_per_change;
  // Vectors are taken to be this long: 1, unless the file has some input.
  size_t dimension = 1;
};

Traffic ForecastTraffic(const config::Cluster& cluster, const Checkup& found);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_TRAFFIC_H_
