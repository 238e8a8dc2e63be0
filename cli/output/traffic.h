// What `pushsum check` says about bytes.

#ifndef PUSHSUM_CLI_OUTPUT_TRAFFIC_H_
#define PUSHSUM_CLI_OUTPUT_TRAFFIC_H_

#include <string>

#include "analysis/checkup.h"
#include "net/status/json.h"

namespace pushsum::cli {

std::string DescribeTraffic(const config::Cluster& cluster,
                            const analysis::Checkup& found);
net::Json TrafficToJson(const config::Cluster& cluster,
                        const analysis::Checkup& found);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_TRAFFIC_H_
