// The coordinator's web page.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_DASHBOARD_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_DASHBOARD_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "coordinator/observer.h"
#include "net/tls/security.h"

namespace pushsum::coordinator {

struct DashboardOptions {
  std::string listen;
  // Holds the token that the controls need beyond loopback.
  std::string token_file;
  // Where a reverse proxy serves the page.
  std::vector<std::string> public_urls;
  net::SecurityOptions security;
};

// Serves until it is destroyed.
class Dashboard {
 public:
  virtual ~Dashboard() = default;
};

// The observer must outlive the dashboard, and is stopped before it goes.
absl::StatusOr<std::unique_ptr<Dashboard>> ServeDashboard(
    const DashboardOptions& options, const net::Security& security,
    Observer& observer);

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_DASHBOARD_H_
