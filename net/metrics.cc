#include "net/metrics.h"

namespace pushsum::net {

std::string FormatMetrics(const v1::AgentStatus& /*status*/) { return ""; }
std::string FormatMetrics(const v1::ProxyStatus& /*status*/) { return ""; }
std::string FormatMetrics(const v1::ClusterStatus& /*status*/) { return ""; }

absl::StatusOr<std::unique_ptr<MetricsServer>> ServeMetrics(
    const std::string& /*address*/, const Security& /*security*/,
    const std::function<std::string()>& /*scrape*/) {
  return nullptr;
}

}  // namespace pushsum::net
