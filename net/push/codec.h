// Between the core's messages and pushsum.v1.PushMessage.

#ifndef PUSHSUM_NET_PUSH_CODEC_H_
#define PUSHSUM_NET_PUSH_CODEC_H_

#include <optional>
#include <string>
#include <vector>

#include "core/message.h"
#include "net/push/transport.h"
#include "pushsum/v1/push.pb.h"

namespace pushsum::net {

// Serialised messages of one type merge when they are joined. So a round is
// serialised once, and each link puts its own envelope in front.

Bytes EncodeEnvelope(const std::string& cluster, const std::string& task,
                     const std::string& sender, const std::string& recipient);

class RoundEncoder {
 public:
  Bytes Encode(const Message& message);

 private:
  v1::PushMessage head_;  // Kept for its memory.
};

inline bool ParsePush(std::string_view bytes, v1::PushMessage& push) {
  return push.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

// The result borrows from `push` and from `records`, which is overwritten.
// Records are left out if their digest is `known`.
Message DecodePush(const v1::PushMessage& push, std::vector<RecordPtr>& records,
                   std::optional<uint64_t> known = {});

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_CODEC_H_
