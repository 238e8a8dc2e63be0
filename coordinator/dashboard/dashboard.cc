#include "coordinator/dashboard/dashboard.h"

#include <utility>

#include "config/text/values.h"
#include "coordinator/dashboard/access.h"
#include "coordinator/dashboard/proxy_client.h"
#include "coordinator/dashboard/recorder.h"
#include "coordinator/dashboard/web_files.h"
#include "core/status_macros.h"
#include "net/http/server.h"
#include "net/status/metrics.h"
#include "nlohmann/json.hpp"
#include "runtime/log.h"

namespace pushsum::coordinator {
namespace {

constexpr int kDashboardThreads = 8;

// The page may load its own files and call its own server, and nothing else.
// Trusted Types keep any text from being taken for markup.
constexpr char kContentSecurityPolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'";

net::HttpResponse JsonResponse(const net::Json& json) {
  return {200, "application/json", net::ToText(json)};
}

net::HttpResponse ErrorResponse(const absl::Status& error) {
  const int status = absl::IsUnauthenticated(error)      ? 401
                     : absl::IsPermissionDenied(error)   ? 403
                     : absl::IsFailedPrecondition(error) ? 409
                     : absl::IsUnavailable(error)        ? 503
                                                         : 400;
  return net::HttpError(status, std::string(error.message()));
}

net::HttpResponse FileResponse(const std::string& path) {
  const std::string name = path == "/" ? "/index.html" : path;
  const auto files = WebFiles();
  const auto found =
      name.starts_with('/') ? files.find(name.substr(1)) : files.end();
  if (found == files.end()) return net::HttpError(404, "there is no such page");
  const char* type = name.ends_with(".js")    ? "text/javascript; charset=utf-8"
                     : name.ends_with(".css") ? "text/css; charset=utf-8"
                     : name.ends_with(".svg") ? "image/svg+xml"
                                              : "text/html; charset=utf-8";
  return {200, type, std::string(found->second)};
}

class WebDashboard final : public Dashboard {
 public:
  WebDashboard(const DashboardOptions& options, const net::Security& security,
               Access access, Observer& observer)
      : observer_(observer),
        access_(std::move(access)),
        proxy_(observer, options.security, security),
        recorder_(observer) {}

  // The server waits for its handlers, which may be waiting for the proxy.
  ~WebDashboard() override { proxy_.Stop(); }

  absl::Status Listen(const std::string& address,
                      const net::Security& security) {
    net::HttpOptions options;
    options.listen = address;
    options.security = security;
    options.threads = kDashboardThreads;
    options.headers = {{"Content-Security-Policy", kContentSecurityPolicy},
                       {"Cross-Origin-Resource-Policy", "same-origin"}};
    options.handler = [this](const net::HttpRequest& request) {
      absl::StatusOr<net::HttpResponse> response = Route(request);
      return response.ok() ? *std::move(response)
                           : ErrorResponse(response.status());
    };
    PUSHSUM_ASSIGN_OR_RETURN(server_, net::ServeHttp(std::move(options)));
    Log(Level::kInfo, "dashboard", "dashboard at http://", server_->address());
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<net::HttpResponse> Route(const net::HttpRequest& request) {
    if (request.post && request.path == "/api/faults") return Change(request);
    PUSHSUM_RETURN_IF_ERROR(access_.AdmitReader(request));
    if (request.post) return net::HttpError(405, "only /api/faults takes POST");
    if (request.path == "/api/view") return View(request);
    if (request.path == "/api/faults") return FaultsResponse(proxy_.Links());
    if (request.path == "/metrics") return Metrics();
    return FileResponse(request.path);
  }

  net::HttpResponse View(const net::HttpRequest& request) {
    const auto count = [&](const char* name) {
      return config::ParseCount(request.Parameter(name)).value_or(0);
    };
    net::Json view = recorder_.Look(
        {request.Parameter("history"), count("after"), count("coordinate")});
    absl::Status allowed = proxy_.AllowsChanges();
    allowed.Update(access_.AllowsChanges());
    view["controls"] = {
        {"proxy", observer_.deployment()->cluster.faults.has_value()},
        {"token", access_.needs_token()},
        {"refusal", std::string(allowed.message())}};
    return JsonResponse(view);
  }

  absl::StatusOr<net::HttpResponse> Change(const net::HttpRequest& request) {
    if (absl::Status admitted = access_.AdmitChange(request); !admitted.ok()) {
      Log(Level::kWarning, "control_refused",
          "the dashboard refused a change: ", admitted.message());
      return admitted;
    }
    PUSHSUM_ASSIGN_OR_RETURN(const FaultChange change,
                             ParseFaultChange(request.body));
    const absl::StatusOr<v1::ProxyStatus> links = proxy_.Apply(change);
    if (links.ok()) {
      Log(Level::kInfo, "control", "the dashboard changed ",
          change.set.sender(), " -> ", change.set.recipient());
    }
    return FaultsResponse(links);
  }

  static net::HttpResponse FaultsResponse(
      const absl::StatusOr<v1::ProxyStatus>& links) {
    return links.ok() ? JsonResponse(net::ToJson(*links))
                      : ErrorResponse(links.status());
  }

  net::HttpResponse Metrics() {
    const Observer::StatusPtr status = observer_.Fresh();
    if (!status) return net::HttpError(503, "the coordinator is stopping");
    return {200, net::kMetricsContentType, net::FormatMetrics(*status)};
  }

  Observer& observer_;
  const Access access_;
  ProxyClient proxy_;
  Recorder recorder_;
  std::unique_ptr<net::HttpServer> server_;  // Last, so that it stops first.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Dashboard>> ServeDashboard(
    const DashboardOptions& options, const net::Security& security,
    Observer& observer) {
  PUSHSUM_ASSIGN_OR_RETURN(
      Access access,
      Access::Open(options.listen, options.token_file, options.public_urls));
  auto dashboard = std::make_unique<WebDashboard>(options, security,
                                                  std::move(access), observer);
  PUSHSUM_RETURN_IF_ERROR(dashboard->Listen(options.listen, security));
  return dashboard;
}

}  // namespace pushsum::coordinator
