// Between the core's pushes and pushsum.v1.PushMessage.

#ifndef PUSHSUM_NET_PUSH_CODEC_H_
#define PUSHSUM_NET_PUSH_CODEC_H_

#include <optional>
#include <string>
#include <vector>

#include "core/cycle/push.h"
#include "net/push/transport.h"
#include "pushsum/v1/push.pb.h"

namespace pushsum::net {

// Serialised messages of one type merge when they are joined. So a round and
// each parcel are serialised once, and a link joins those that are for it to
// its own envelope.

Block EncodeEnvelope(const std::string& cluster, const std::string& task,
                     const std::string& sender, const std::string& recipient);

class PushEncoder {
 public:
  // All of a push but its parcels.
  Block EncodeBody(const Push& push);

  // Appends the push's parcels. One that it has just seen costs nothing.
  void AddParcels(const Push& push, Sections& sections);

 private:
  struct Encoded {
    void AddTo(Sections& sections, const ParcelPtr& next, int field);

    ParcelPtr parcel;
    Block bytes;
  };

  v1::PushMessage head_;  // Kept for its memory.
  Encoded part_;
  Encoded total_;
};

inline bool ParsePush(std::string_view bytes, v1::PushMessage& push) {
  return push.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

// The result borrows from `push` and from `records`, which is overwritten.
// It takes the parcels' blocks out of `push`. Records are left out if their
// digest is `known`. Requires a known kind.
Push DecodePush(v1::PushMessage& push, std::vector<RecordPtr>& records,
                std::optional<uint64_t> known = {});

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_CODEC_H_
