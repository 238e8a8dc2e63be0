// The sending end of one link: it never blocks, and redials for ever.

#ifndef PUSHSUM_NET_PUSH_GRPC_SENDER_H_
#define PUSHSUM_NET_PUSH_GRPC_SENDER_H_

#include <cstdint>
#include <deque>
#include <memory>

#include "core/protocol.h"
#include "grpcpp/support/byte_buffer.h"
#include "net/rpc/channel.h"
#include "runtime/loop.h"

namespace pushsum::net {

// How a link of this cluster reaches the program at `address`.
Destination PushDestination(std::string address, Identity identity,
                            const Protocol& protocol);

// Use on the loop alone.
class PushSender {
 public:
  PushSender(Loop& loop, Security security, Destination destination);
  ~PushSender();

  // One write is in flight and up to this many messages wait; a newer one
  // pushes out the oldest.
  void set_backlog(size_t backlog) { backlog_ = backlog; }

  // Takes a serialised PushMessage. Written is not delivered.
  void Send(const grpc::ByteBuffer& message);

  // Whether the stream is open but has yet to take an earlier message.
  bool congested() const;

  const Destination& destination() const { return destination_; }
  uint64_t superseded() const { return superseded_; }

 private:
  class Stream;

  void DialAt(Instant when);
  void Dial();
  void Opened(Stream* stream);
  void Ended(Stream* stream, const grpc::Status& status);
  void WriteNext();

  Loop& loop_;
  Security security_;
  Destination destination_;
  size_t backlog_ = 1;
  std::deque<grpc::ByteBuffer> waiting_;
  uint64_t superseded_ = 0;

  // A stream deletes itself once gRPC is done with it. While the first attempt
  // hangs, as on an address that the peer has left, short second attempts run
  // beside it; so neither a slow peer nor a moved one is missed.
  Stream* open_ = nullptr;
  Stream* first_attempt_ = nullptr;
  Stream* second_attempt_ = nullptr;
  std::shared_ptr<Loop::Timer> next_dial_;
  Instant opened_at_{};
  Instant down_since_;
  Duration backoff_{};
  bool warned_ = false;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_GRPC_SENDER_H_
