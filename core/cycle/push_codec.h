// Encodes and decodes a member's push, for any transport. docs/embedding.md
// gives the format, which is the same on every processor.

#ifndef PUSHSUM_CORE_CYCLE_PUSH_CODEC_H_
#define PUSHSUM_CORE_CYCLE_PUSH_CODEC_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/bytes.h"
#include "core/cycle/push.h"

namespace pushsum {

std::string EncodePush(const Push& push);

// Safe on any bytes, and uses memory in proportion to their length. It checks
// only the format. There is no checksum, and Member::Receive checks the
// numbers.
absl::StatusOr<StoredPush> DecodePush(std::string_view bytes);

// For a transport that carries a long parcel in pieces. The result of
// ReadParcel means nothing unless `in` is still ok().
void WriteParcel(const Parcel& parcel, ByteWriter& out);
ParcelPtr ReadParcel(ByteReader& in);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_PUSH_CODEC_H_
