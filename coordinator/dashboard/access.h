// Decides which requests may see the dashboard, and which may use its controls.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_ACCESS_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_ACCESS_H_

#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "net/http/server.h"

namespace pushsum::coordinator {

class Access {
 public:
  // `token_file` may be empty. Fails if the file holds no usable token, or one
  // of the URLs under which a reverse proxy serves the page is none.
  static absl::StatusOr<Access> Open(
      const std::string& listen, const std::string& token_file,
      const std::vector<std::string>& public_urls);

  // On loopback, refuses a Host that is neither loopback nor public: that is
  // another site whose name was pointed at this machine.
  absl::Status AdmitReader(const net::HttpRequest& request) const;

  // kUnauthenticated for a missing or wrong token, otherwise kPermissionDenied.
  absl::Status AdmitChange(const net::HttpRequest& request) const;

  // An error that says why, if no request at all could make a change.
  absl::Status AllowsChanges() const;

  bool needs_token() const { return !token_.empty(); }

 private:
  bool IsPublicHost(const std::string& host) const;
  bool IsCrossSite(const net::HttpRequest& request) const;

  bool loopback_ = false;
  // Of the public URLs: the hosts without a port, and the origins.
  std::set<std::string> hosts_;
  std::set<std::string> origins_;
  std::string token_;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_ACCESS_H_
