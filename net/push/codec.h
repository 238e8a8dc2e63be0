// Between the core's messages and pushsum.v1.PushMessage.

#ifndef PUSHSUM_NET_PUSH_CODEC_H_
#define PUSHSUM_NET_PUSH_CODEC_H_

#include <optional>
#include <string>
#include <vector>

#include "core/message.h"
#include "grpcpp/support/slice.h"
#include "pushsum/v1/push.pb.h"

namespace pushsum::net {

// Serialised messages of one type merge when they are joined. So a round is
// serialised once, and each link puts its own envelope in front.

grpc::Slice EncodeEnvelope(const std::string& cluster, const std::string& task,
                           const std::string& sender,
                           const std::string& recipient);

class RoundEncoder {
 public:
  grpc::Slice Encode(const Message& message);

 private:
  v1::PushMessage head_;  // Kept for its memory.
};

// The result borrows from `push` and from `records`, which is overwritten.
// Records are left out if their digest is `known`.
Message DecodePush(const v1::PushMessage& push, std::vector<RecordPtr>& records,
                   std::optional<uint64_t> known = {});

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_CODEC_H_
