// Accepts connections on a socket of our own, and hands them to a gRPC server.

#ifndef PUSHSUM_NET_RPC_ACCEPTOR_H_
#define PUSHSUM_NET_RPC_ACCEPTOR_H_

#include <memory>
#include <thread>

#include "absl/status/status.h"
#include "grpcpp/server_builder.h"
#include "runtime/files.h"

namespace pushsum::net {

// Asked to listen on 0.0.0.0, gRPC would open IPv6 as well.
class Acceptor {
 public:
  // The socket is bound. Call before the server is built.
  Acceptor(Descriptor socket, grpc::ServerBuilder& builder,
           std::shared_ptr<grpc::ServerCredentials> credentials);

  // Must go before the server shuts down.
  ~Acceptor();

  // Call once the server has started. A connection is dropped when sent bytes
  // go unacknowledged for `patience_ms`.
  absl::Status Start(int patience_ms);

 private:
  void Run();

  Descriptor socket_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> server_;
  std::jthread thread_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_RPC_ACCEPTOR_H_
