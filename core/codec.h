// A message to bytes and back, for any transport. docs/embedding.md gives the
// format, which is the same on every processor.

#ifndef PUSHSUM_CORE_CODEC_H_
#define PUSHSUM_CORE_CODEC_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/bytes.h"
#include "core/message.h"

namespace pushsum {

// The sums may be empty, and so may the records. Sums whose halves differ in
// length are left out.
std::string EncodeMessage(const Message& message);

// Safe on any bytes, and takes memory in proportion to their number. It checks
// their form alone: there is no checksum, and the agent judges the numbers.
absl::StatusOr<StoredMessage> DecodeMessage(std::string_view bytes);

// The same without the version byte, for a message that is one part of a larger
// format. The result of ReadMessage means nothing unless `in` is still ok().
void WriteMessage(const Message& message, ByteWriter& out);
StoredMessage ReadMessage(ByteReader& in);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CODEC_H_
