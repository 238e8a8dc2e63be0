// Between the core's pushes and the messages that datagrams carry.
//
// A message is the total's age as a varint, which is its head, and then the
// core's own encoding of a push, which is its body. A long parcel travels as a
// push of its own, whose body is the same at every repeat.

#ifndef PUSHSUM_NET_PUSH_UDP_CODEC_H_
#define PUSHSUM_NET_PUSH_UDP_CODEC_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "core/cycle/push.h"
#include "net/push/transport.h"

namespace pushsum::net {

class DatagramEncoder {
 public:
  // Call before the pushes of each tick, which share their round.
  void BeginTick() { round_ = {}; }

  void Send(Push push, Sender& link);

 private:
  struct Encoded {
    ParcelPtr parcel;
    Block body;
  };

  void LeaveOutReminders(Push& push);

  Block round_;  // Without parcels.
  Encoded part_;
  Encoded total_;
  // The latest total that went with a heartbeat, and the first such round.
  ParcelPtr riding_total_;
  uint64_t riding_since_ = 0;
};

absl::StatusOr<StoredPush> DecodeDatagramPush(std::string_view message);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_CODEC_H_
