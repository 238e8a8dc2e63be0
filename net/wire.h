// Protobuf's encoding, for long fields that are not worth copying into a
// message.

#ifndef PUSHSUM_NET_WIRE_H_
#define PUSHSUM_NET_WIRE_H_

#include <cstddef>
#include <string>

#include "core/bytes.h"

namespace pushsum::net {

// Appends what comes before the content of a field of bytes, of packed numbers
// or of a message. Its `size` bytes must follow.
inline void AppendFieldHead(int field, size_t size, std::string& out) {
  constexpr int kLengthDelimited = 2;
  ByteWriter writer(out);
  writer.Varint(field << 3 | kLengthDelimited);
  writer.Varint(size);
}

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_WIRE_H_
