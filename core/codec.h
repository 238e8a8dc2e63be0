// Encodes and decodes a message, for any transport. docs/embedding.md gives the
// format, which is the same on every processor.

#ifndef PUSHSUM_CORE_CODEC_H_
#define PUSHSUM_CORE_CODEC_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/bytes.h"
#include "core/message.h"

namespace pushsum {

// The sums may be empty, and so may the records. If the sums have different
// numbers of high and low parts, they are left out.
std::string EncodeMessage(const Message& message);

// Safe on any bytes, and uses memory in proportion to their length. It checks
// only the format. There is no checksum, and Agent::Receive checks the numbers.
absl::StatusOr<StoredMessage> DecodeMessage(std::string_view bytes);

// The same without the version byte, for a message that is one part of a larger
// format. The result of ReadMessage means nothing unless `in` is still ok().
void WriteMessage(const Message& message, ByteWriter& out);
StoredMessage ReadMessage(ByteReader& in);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CODEC_H_
