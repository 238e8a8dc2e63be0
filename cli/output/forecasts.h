// What `check` says about gossip and the tree.

#ifndef PUSHSUM_CLI_OUTPUT_FORECASTS_H_
#define PUSHSUM_CLI_OUTPUT_FORECASTS_H_

#include <string>

#include "analysis/checkup.h"
#include "config/cluster.h"
#include "net/status/json.h"

namespace pushsum::cli {

// Both forecasts with the file's own first, the trees, and any advice.
std::string DescribeForecasts(const config::Cluster& cluster,
                              const analysis::Checkup& found);

// The same, as fields of the object that `check --json` prints.
net::Json ForecastsToJson(const config::Cluster& cluster,
                          const analysis::Checkup& found);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_FORECASTS_H_
