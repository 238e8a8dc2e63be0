// One link as a gRPC stream, with one write in flight. It redials for ever.

#ifndef PUSHSUM_NET_PUSH_GRPC_SENDER_H_
#define PUSHSUM_NET_PUSH_GRPC_SENDER_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <string>

#include "grpcpp/support/byte_buffer.h"
#include "net/push/throttle.h"
#include "net/push/transport.h"
#include "net/resolver.h"
#include "net/tls/security.h"
#include "runtime/loop.h"

namespace pushsum::net {

class GrpcSender final : public Sender, Throttle::Link {
 public:
  GrpcSender(Loop& loop, Throttle& throttle, Security security,
             const Route& route);
  ~GrpcSender() override;

  // The sections join into a serialised PushMessage.
  void Send(const Sections& push, Lane lane) override;
  bool congested() const override;
  uint64_t superseded() const override { return superseded_; }

 private:
  class Stream;

  void DialAt(Instant when);
  void Dial();
  void Opened(Stream* stream);
  void FollowName();
  void NoteFailure(const std::string& cause);
  void Ended(Stream* stream, const grpc::Status& status);
  bool has_packet() const override;
  size_t SendOne(Instant now) override;

  Loop& loop_;
  Throttle& throttle_;
  Security security_;
  Destination destination_;
  size_t backlog_;
  std::deque<std::pair<Lane, grpc::ByteBuffer>> waiting_;
  uint64_t superseded_ = 0;

  // A stream deletes itself once gRPC is done with it. While the first attempt
  // hangs, as on an address that the peer has left, short second attempts run
  // beside it; so neither a slow peer nor a moved one is missed.
  Stream* open_ = nullptr;
  Stream* first_attempt_ = nullptr;
  Stream* second_attempt_ = nullptr;
  std::shared_ptr<Loop::Timer> next_dial_;
  std::shared_ptr<Loop::Timer> next_look_;
  // The destination's, or more if attempts have timed out: a round trip may
  // take longer than that.
  Duration patience_;
  Instant opened_at_{};
  Instant down_since_;
  Duration backoff_{};
  bool warned_ = false;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_GRPC_SENDER_H_
