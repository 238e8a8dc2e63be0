// The dashboard's calls to the proxy.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_PROXY_CLIENT_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_PROXY_CLIENT_H_

#include <memory>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "coordinator/dashboard/fault_change.h"
#include "coordinator/observer.h"
#include "net/resolver.h"
#include "net/tls/security.h"
#include "pushsum/v1/status.pb.h"
#include "runtime/mutex.h"

namespace grpc {
class Channel;
class ClientContext;
}  // namespace grpc

namespace pushsum::coordinator {

// Finds the proxy in the observer's deployment, call by call. Thread-safe.
class ProxyClient {
 public:
  // Calls as the operator if `options` lead to that certificate, and otherwise
  // as `coordinator`, which may only look.
  ProxyClient(const Observer& observer, const net::SecurityOptions& options,
              const net::Security& coordinator);

  // An error that says why, if there is no proxy or it would refuse us.
  absl::Status AllowsChanges() const;

  // Both give all links as they then are.
  absl::StatusOr<v1::ProxyStatus> Links();
  absl::StatusOr<v1::ProxyStatus> Apply(const FaultChange& change);

  // Fails the calls under way, and all later ones.
  void Stop();

 private:
  absl::StatusOr<std::string> Address() const;

  template <typename Method, typename Request>
  absl::StatusOr<v1::ProxyStatus> Call(Method method, const Request& request);

  const Observer& observer_;
  const absl::StatusOr<net::Security> operator_;
  const net::Security security_;

  Mutex mutex_;
  std::string dialled_ ABSL_GUARDED_BY(mutex_);
  net::Addresses addresses_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<grpc::Channel> channel_ ABSL_GUARDED_BY(mutex_);
  std::set<grpc::ClientContext*> calls_ ABSL_GUARDED_BY(mutex_);
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_PROXY_CLIENT_H_
