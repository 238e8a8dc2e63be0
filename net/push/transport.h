// A transport carries bytes to a neighbour, one way, and may lose them. Nothing
// above this interface knows how. Use all of it on the loop alone.

#ifndef PUSHSUM_NET_PUSH_TRANSPORT_H_
#define PUSHSUM_NET_PUSH_TRANSPORT_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "config/cluster.h"
#include "core/cycle/block.h"
#include "net/limits.h"
#include "net/push/envelope.h"
#include "net/tls/destination.h"

namespace pushsum::net {

// One push: the bytes of its sections, one after another.
using Sections = absl::InlinedVector<Block, 4>;

// A push supersedes only those of its own lane. Small parcels that go with a
// round are in the round's.
enum class Lane : uint8_t { kRound, kPart, kTotal };
inline constexpr size_t kLaneCount = 3;

// Peers start in any order, so a shorter outage is no cause for a warning.
inline constexpr Duration kOutageWorthAWarning = std::chrono::seconds(5);

// Where a link leads, and how it is to be carried.
struct Route {
  // `spare` is the backlog where a newer push makes up for an older one.
  Route(std::string address, Identity identity, const config::Cluster& cluster,
        size_t spare = 1)
      : to{std::move(address), std::move(identity),
           std::clamp<Duration>(cluster.protocol.give_up / 12,
                                std::chrono::seconds(1),
                                std::chrono::minutes(10))},
        transport(cluster.transport),
        backlog(cluster.protocol.algorithm == Algorithm::kPlain
                    ? kMaxQueuedMessages
                    : spare) {}

  bool operator==(const Route&) const = default;

  Destination to;
  config::TransportKind transport;
  // So many pushes may wait to be sent; a further one supersedes the oldest.
  size_t backlog;
  // The bits a second that this link shares with all the program's others.
  std::optional<double> bandwidth;
  // For an agent's datagrams. The secret is empty without TLS.
  Envelope envelope;
  std::string secret;
};

// The sending end of one link. It never blocks and never gives up.
class Sender {
 public:
  virtual ~Sender() = default;

  // Sent is not delivered.
  virtual void Send(const Sections& push, Lane lane) = 0;

  // Whether the link works, but a push would have to wait.
  virtual bool congested() const = 0;

  // How many pushes were never sent, because newer ones took their place.
  virtual uint64_t superseded() const = 0;
};

class Transport {
 public:
  virtual ~Transport() = default;

  // The sender must go before the transport does.
  virtual std::unique_ptr<Sender> Connect(const Route& route) = 0;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_TRANSPORT_H_
