// Prometheus metrics, made from a program's status when they are scraped.

#ifndef PUSHSUM_NET_STATUS_METRICS_H_
#define PUSHSUM_NET_STATUS_METRICS_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "net/http/server.h"
#include "net/tls/security.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::net {

inline constexpr char kMetricsContentType[] =
    "text/plain; version=0.0.4; charset=utf-8";

// The text exposition format. Of a vector, only the first coordinates appear.
std::string FormatMetrics(const v1::AgentStatus& status);
std::string FormatMetrics(const v1::ProxyStatus& status);
std::string FormatMetrics(const v1::ClusterStatus& status);

// Serves /metrics until it is destroyed; null for an empty address. `scrape`
// runs on the server's own threads.
absl::StatusOr<std::unique_ptr<HttpServer>> ServeMetrics(
    const std::string& address, const Security& security,
    const std::function<std::string()>& scrape);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_STATUS_METRICS_H_
