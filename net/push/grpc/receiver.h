// The receiving end of every link into one program.

#ifndef PUSHSUM_NET_PUSH_GRPC_RECEIVER_H_
#define PUSHSUM_NET_PUSH_GRPC_RECEIVER_H_

#include <functional>

#include "grpcpp/support/byte_buffer.h"
#include "net/tls/security.h"
#include "pushsum/v1/push.grpc.pb.h"
#include "runtime/loop.h"

namespace pushsum::net {

// Serves pushsum.v1.Peer on the loop, handing over each message's bytes.
class PushReceiver {
 public:
  using Sink = std::function<void(const Caller&, grpc::ByteBuffer&)>;

  PushReceiver(Security security, Sink sink)
      : security_(std::move(security)), sink_(std::move(sink)) {}

  grpc::Service* service() { return &service_; }

  // Call between the start of the server and that of the loop. Streams end when
  // the server shuts down.
  void Accept(Loop& loop);

 private:
  class Stream;

  v1::Peer::WithRawMethod_Push<v1::Peer::Service> service_;
  Security security_;
  Sink sink_;
  size_t streams_ = 0;
};

// Parses without consuming the bytes.
bool ParsePush(grpc::ByteBuffer& bytes, v1::PushMessage& push);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_GRPC_RECEIVER_H_
