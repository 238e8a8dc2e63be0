// Gathers the pieces of one link's long messages.

#ifndef PUSHSUM_NET_PUSH_UDP_COLLECTOR_H_
#define PUSHSUM_NET_PUSH_UDP_COLLECTOR_H_

#include <cstddef>
#include <cstdint>
#include <list>
#include <optional>
#include <string>
#include <string_view>

#include "net/push/udp/pieces.h"

namespace pushsum::net {

// A message is a short head and then a body. When it is repeated, its head may
// differ but its body does not, so the pieces of all repeats count together.
struct Piece {
  static constexpr size_t kMaxHeadBytes = 10;

  // Appends all but the bytes.
  void WriteLabel(std::string& out) const;

  // The result borrows from the content. Its number and size fit its cut.
  static std::optional<Piece> Parse(std::string_view content);

  uint32_t body = 0;    // Counts the link's bodies.
  uint32_t repeat = 0;  // Counts the times that this one has been sent.
  size_t body_bytes = 0;
  size_t number = 0;
  std::string_view head;
  std::string_view bytes;
};

class Collector {
 public:
  // It keeps so many messages, and pieces of twice the longest body's size. The
  // message that has had no piece for longest makes room.
  static constexpr size_t kMostMessages = 32;

  explicit Collector(size_t longest_body) : most_bytes_(2 * longest_body) {}

  // The message, if this piece completes it. Each repeat yields it at most
  // once.
  std::optional<std::string> Add(const Piece& piece);

  size_t held_bytes() const { return held_bytes_; }

 private:
  struct Unfinished {
    uint32_t body;
    uint32_t first_repeat;  // Earlier ones are done with.
    Joiner joiner;
  };

  size_t most_bytes_;
  size_t held_bytes_ = 0;
  std::list<Unfinished> messages_;  // The latest first.
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_COLLECTOR_H_
