// A gRPC server with what every program serves: health, reflection and Admin.

#ifndef PUSHSUM_NET_RPC_SERVER_H_
#define PUSHSUM_NET_RPC_SERVER_H_

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "grpcpp/server.h"
#include "net/limits.h"
#include "net/tls/security.h"
#include "runtime/loop.h"

namespace pushsum::net {

class Acceptor;

struct ServerOptions {
  std::string listen;
  Security security;
  // By full name. They must outlive the server.
  std::map<std::string, grpc::Service*> services;
  // Answers Admin.Reload, on one of the server's threads.
  std::function<absl::Status()> reload;
  // If set, receives a Loop before any call can arrive. The loop does the
  // server's I/O, so it must be started at once.
  Loop** loop = nullptr;
  size_t max_message_bytes = size_t{4} << 20;
  // Bytes that a stream may send ahead of its reader. A frozen receiver wakes
  // to this much stale traffic.
  size_t window_bytes = size_t{64} << 10;
};

class Server {
 public:
  static absl::StatusOr<std::unique_ptr<Server>> Start(
      const ServerOptions& options);

  // Cancels the open calls and waits for their handlers, then stops the loop.
  ~Server();

  // With the real port, where 0 was asked for.
  const std::string& address() const { return address_; }

 private:
  class Health;
  class Admin;

  Server();

  std::string address_;
  std::unique_ptr<Health> health_;
  std::unique_ptr<Admin> admin_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Acceptor> acceptor_;  // On 0.0.0.0.
  std::unique_ptr<Loop> loop_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_RPC_SERVER_H_
