#include "net/push/udp/datagram.h"

#include <openssl/rand.h>
#include <openssl/sha.h>

#include <cstdlib>
#include <ctime>

#include "core/bytes.h"

namespace pushsum::net {
namespace {

// The first byte's upper five bits. Below are the kind and the seal.
constexpr uint8_t kDatagramFormat = 0xd0;
constexpr int kLinkIdBits = 40;

uint64_t ShortHash(const std::string& text, int bits) {
  unsigned char hash[SHA256_DIGEST_LENGTH];
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(),
         hash);
  return ByteReader({reinterpret_cast<char*>(hash), 8}).Fixed64() &
         ((uint64_t{1} << bits) - 1);
}

}  // namespace

uint64_t LinkId(const Envelope& envelope) {
  return ShortHash(envelope.JoinedNames(), kLinkIdBits);
}

uint32_t TaskId(const std::string& task) {
  return ShortHash(task, 64 - kLinkIdBits);
}

Session Session::New() {
  Session session;
  const auto now = static_cast<uint32_t>(std::time(nullptr));
  for (int i = 0; i < 4; ++i)
    session.bytes[i] = static_cast<char>(now >> (8 * i));
  // To go on without randomness would risk using a nonce twice.
  if (RAND_bytes(reinterpret_cast<unsigned char*>(&session.bytes[4]), 6) != 1)
    std::abort();
  return session;
}

uint32_t Session::unix_seconds() const {
  return static_cast<uint32_t>(ByteReader({bytes.data(), 8}).Fixed64());
}

void Datagram::WriteHeader(std::string& out) const {
  ByteWriter writer(out);
  writer.Byte(kDatagramFormat | static_cast<uint8_t>(kind) << 1 |
              (sealed ? 1 : 0));
  writer.Fixed64(link | uint64_t{task} << kLinkIdBits);
  out.append(session.bytes.data(), session.bytes.size());
  writer.Varint(counter);
  if (kind != Kind::kIntroduction) return;
  for (std::string_view name : names) {
    name = name.substr(0, UINT8_MAX);
    writer.Byte(name.size());
    out += name;
  }
}

std::optional<Datagram> Datagram::Parse(std::string_view bytes) {
  Datagram datagram;
  ByteReader in(bytes);
  const uint8_t first = in.Byte();
  datagram.kind = static_cast<Kind>(first >> 1 & 3);
  datagram.sealed = (first & 1) != 0;
  const uint64_t ids = in.Fixed64();
  datagram.link = ids & ((uint64_t{1} << kLinkIdBits) - 1);
  datagram.task = ids >> kLinkIdBits;
  for (char& byte : datagram.session.bytes) byte = static_cast<char>(in.Byte());
  datagram.counter = in.Varint();
  if ((first & 0xf8) != kDatagramFormat ||
      datagram.kind > Kind::kIntroduction || datagram.counter == 0 ||
      bytes.size() > kMaxDatagramBytes) {
    return std::nullopt;
  }
  std::string_view rest = bytes.substr(bytes.size() - in.remaining());
  for (std::string_view& name : datagram.names) {
    if (datagram.kind != Kind::kIntroduction) break;
    if (rest.empty() || rest.size() <= static_cast<uint8_t>(rest[0]))
      return std::nullopt;
    name = rest.substr(1, static_cast<uint8_t>(rest[0]));
    rest.remove_prefix(1 + name.size());
  }
  datagram.header = bytes.substr(0, bytes.size() - rest.size());
  datagram.content = rest;
  return datagram;
}

}  // namespace pushsum::net
