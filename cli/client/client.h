// Talking to a running cluster.

#ifndef PUSHSUM_CLI_CLIENT_CLIENT_H_
#define PUSHSUM_CLI_CLIENT_CLIENT_H_

#include <atomic>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "config/file/reader.h"
#include "grpcpp/client_context.h"
#include "net/daemon/addresses.h"
#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"
#include "runtime/command.h"

namespace pushsum::cli {

struct ClientFlags {
  std::string coordinator = net::kDefaultCoordinator;
  std::string tls_dir;

  void AddTo(Command& command);
};

// Acts as the operator.
class Client {
 public:
  static absl::StatusOr<Client> Open(const ClientFlags& flags);

  // Vectors are cut to `max_coordinates`, unless that is 0.
  absl::StatusOr<v1::ClusterStatus> Status(uint32_t max_coordinates) const;

  struct Following {
    uint32_t max_coordinates = 0;
    Instant deadline = Instant::max();
    // Ends it from another thread, with the next status or failure.
    const std::atomic<bool>* cancelled = nullptr;
  };

  // Passes each status to `see` until that returns false. The deadline gives
  // kDeadlineExceeded.
  absl::Status Follow(
      const Following& how,
      const std::function<bool(const v1::ClusterStatus&)>& see) const;

  // One unary call, such as Call(destination, &v1::Proxy::Stub::Heal, request).
  template <typename Stub, typename Request, typename Reply>
  absl::StatusOr<Reply> Call(
      const net::Destination& destination,
      grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                   Reply*),
      const Request& request,
      Duration timeout = std::chrono::seconds(30)) const {
    grpc::ClientContext context;
    context.set_deadline(After(timeout));
    Stub stub(Dial(destination, timeout));
    Reply reply;
    const grpc::Status status = (stub.*method)(&context, request, &reply);
    if (!status.ok()) return Explain(destination, status);
    return reply;
  }

  // Waits at most so long for a name to resolve.
  std::shared_ptr<grpc::Channel> Dial(
      const net::Destination& destination,
      Duration wait = net::kLongestLookUp) const {
    return net::Dial(destination, security_, wait);
  }

  // A failed call in words for the user.
  absl::Status Explain(const net::Destination& destination,
                       const grpc::Status& status) const;

  const net::Security& security() const { return security_; }
  const net::Destination& coordinator() const { return coordinator_; }

  Client(net::Destination coordinator, net::Security security)
      : coordinator_(std::move(coordinator)), security_(std::move(security)) {}

 private:
  net::Destination coordinator_;
  net::Security security_;
};

// Where operators reach an agent, or an error that suggests the nearest id.
absl::StatusOr<net::Destination> FindAgent(const v1::ClusterStatus& status,
                                           const std::string& id);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_CLIENT_CLIENT_H_
