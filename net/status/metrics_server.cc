// The server of metrics.h.

#include <utility>

#include "core/status_macros.h"
#include "net/http/server.h"
#include "net/status/metrics.h"
#include "runtime/log.h"

namespace pushsum::net {

absl::StatusOr<std::unique_ptr<HttpServer>> ServeMetrics(
    const std::string& address, const Security& security,
    const std::function<std::string()>& scrape) {
  if (address.empty()) return nullptr;
  HttpOptions options;
  options.listen = address;
  options.security = security;
  options.handler = [scrape](const HttpRequest& request) {
    if (request.post || request.path != "/metrics") {
      return HttpError(404, "this port serves only GET /metrics");
    }
    return HttpResponse{200, kMetricsContentType, scrape()};
  };
  PUSHSUM_ASSIGN_OR_RETURN(auto server, ServeHttp(std::move(options)));
  Log(Level::kInfo, "metrics", "metrics at http://", server->address(),
      "/metrics");
  return server;
}

}  // namespace pushsum::net
