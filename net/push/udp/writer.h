// Turns one link's messages into datagrams. It has no socket and no clock.

#ifndef PUSHSUM_NET_PUSH_UDP_WRITER_H_
#define PUSHSUM_NET_PUSH_UDP_WRITER_H_

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>

#include "core/time.h"
#include "net/push/transport.h"
#include "net/push/udp/cipher.h"
#include "net/push/udp/collector.h"

namespace pushsum::net {

// A long message goes out as a volley of pieces, with enough spare ones for the
// expected loss. The lanes take turns, so no volley holds up another lane.
class DatagramWriter {
 public:
  // Begins a session. With an empty secret nothing is sealed.
  DatagramWriter(Envelope link, const std::string& secret, size_t backlog);

  // A message has two sections: a head of at most Piece::kMaxHeadBytes, and a
  // body. To repeat a message, pass the same pointer as its body.
  void Add(const Sections& message, Lane lane);

  bool empty() const;

  // Requires !empty(). `loss` is the best guess at the link's, from 0 to 1. The
  // result is valid until the next call.
  std::string_view Next(Instant now, double loss);

  uint64_t superseded() const { return superseded_; }

 private:
  struct Queue {
    bool empty() const { return pieces_left == 0 && waiting.empty(); }

    std::deque<Sections> waiting;
    // The latest volley.
    std::optional<Cutter> cutter;
    Block head;
    Piece piece;
    size_t pieces_left = 0;
    uint64_t volleys = 0;
  };

  void BeginVolley(Queue& queue, const Sections& message, double loss);
  void BeginDatagram(Datagram::Kind kind);
  void Write(Instant now, double loss);

  Envelope link_;
  size_t backlog_;
  Datagram header_;
  std::optional<Cipher> cipher_;
  std::array<Queue, kLaneCount> queues_;
  size_t turn_ = 0;
  uint32_t bodies_ = 0;
  uint64_t superseded_ = 0;
  Instant next_introduction_ = Instant::min();
  Duration between_introductions_ = std::chrono::milliseconds(250);
  std::string datagram_;
  size_t header_bytes_ = 0;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_WRITER_H_
