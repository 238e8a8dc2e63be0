// Pushes over gRPC: one stream of pushsum.v1.Peer for each link.

#ifndef PUSHSUM_NET_PUSH_GRPC_TRANSPORT_H_
#define PUSHSUM_NET_PUSH_GRPC_TRANSPORT_H_

#include "net/push/throttle.h"
#include "net/push/transport.h"
#include "net/tls/security.h"
#include "pushsum/v1/push.grpc.pb.h"
#include "runtime/loop.h"

namespace pushsum::net {

class GrpcTransport final : public Transport {
 public:
  // Takes each push that arrives. The bytes are valid during the call.
  using Sink = std::function<void(const Caller&, std::string_view bytes)>;

  GrpcTransport(Security security, Sink sink)
      : security_(std::move(security)), sink_(std::move(sink)) {}

  grpc::Service* service() { return &service_; }

  // Call between the start of the server and that of the loop. Streams end when
  // the server shuts down.
  void Start(Loop& loop);

  std::unique_ptr<Sender> Connect(const Route& route) override;

 private:
  class Stream;

  v1::Peer::WithRawMethod_Push<v1::Peer::Service> service_;
  Security security_;
  Sink sink_;
  Loop* loop_ = nullptr;
  std::optional<Throttle> throttle_;
  size_t streams_ = 0;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_GRPC_TRANSPORT_H_
