// Decides which requests may see the dashboard, and which may use its controls.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_ACCESS_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_ACCESS_H_

#include <string>

#include "absl/status/statusor.h"
#include "net/http/server.h"

namespace pushsum::coordinator {

class Access {
 public:
  // `token_file` may be empty. Fails if the file holds no usable token.
  static absl::StatusOr<Access> Open(const std::string& listen,
                                     const std::string& token_file);

  // On loopback, refuses a Host that is not loopback: that is another site
  // whose name was pointed at this machine.
  absl::Status AdmitReader(const net::HttpRequest& request) const;

  // kUnauthenticated for a missing or wrong token, otherwise kPermissionDenied.
  absl::Status AdmitChange(const net::HttpRequest& request) const;

  // An error that says why, if no request at all could make a change.
  absl::Status AllowsChanges() const;

  bool needs_token() const { return !token_.empty(); }

 private:
  bool loopback_ = false;
  std::string token_;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_ACCESS_H_
