// The header of a datagram. docs/transports.md gives the whole format.

#ifndef PUSHSUM_NET_PUSH_UDP_DATAGRAM_H_
#define PUSHSUM_NET_PUSH_UDP_DATAGRAM_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "net/push/envelope.h"

namespace pushsum::net {

// With the headers of UDP and IPv6, this makes a packet of 1,200 bytes.
inline constexpr size_t kMaxDatagramBytes = 1152;

// What is left of that after the longest header and a cipher's tag.
inline constexpr size_t kMaxContentBytes = kMaxDatagramBytes - 29 - 16;

// Hashes that stand for an envelope's names, and for its task.
uint64_t LinkId(const Envelope& envelope);
uint32_t TaskId(const std::string& task);

// One life of a link's sending end: when it began, and 48 random bits.
struct Session {
  static Session New();

  uint32_t unix_seconds() const;
  bool operator==(const Session&) const = default;

  std::array<char, 10> bytes{};
};

struct Datagram {
  enum class Kind : uint8_t {
    kWhole,  // The content is a message.
    kPiece,  // It is a piece of one.
    // It is the task, and the header has the names. This lets a recipient that
    // does not know the hashes say what it is refusing.
    kIntroduction,
  };

  // Appends all but the content. Long names are cut short.
  void WriteHeader(std::string& out) const;

  // The result borrows from the bytes.
  static std::optional<Datagram> Parse(std::string_view bytes);

  Kind kind = Kind::kWhole;
  bool sealed = false;
  uint64_t link = 0;
  uint32_t task = 0;
  Session session;
  uint64_t counter = 0;                   // Counts from 1 within the session.
  std::array<std::string_view, 3> names;  // Cluster, sender and recipient.

  // Set by Parse.
  std::string_view header;
  std::string_view content;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_DATAGRAM_H_
