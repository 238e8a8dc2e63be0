// A transport carries bytes to a neighbour, one way, and may lose them. Nothing
// above this interface knows how. Use all of it on the loop alone.

#ifndef PUSHSUM_NET_PUSH_TRANSPORT_H_
#define PUSHSUM_NET_PUSH_TRANSPORT_H_

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "core/protocol.h"
#include "net/limits.h"
#include "net/tls/destination.h"
#include "net/tls/security.h"

namespace pushsum::net {

// Bytes that several links can send without a copy for each.
using Bytes = std::shared_ptr<const std::string>;

inline Bytes Share(std::string bytes) {
  return std::make_shared<const std::string>(std::move(bytes));
}

// One push: the bytes of its sections, one after another.
using Sections = absl::InlinedVector<Bytes, 4>;

// Where a link leads, and how it is to be carried.
struct Route {
  // `spare` is the backlog where a newer push makes up for an older one.
  Route(std::string address, Identity identity, const Protocol& protocol,
        size_t spare = 1)
      : to{std::move(address), std::move(identity),
           std::clamp<Duration>(protocol.give_up / 12, std::chrono::seconds(1),
                                std::chrono::minutes(10))},
        backlog(protocol.algorithm == Algorithm::kPlain ? kMaxQueuedMessages
                                                        : spare) {}

  bool operator==(const Route&) const = default;

  Destination to;
  // So many pushes may wait to be sent; a further one supersedes the oldest.
  size_t backlog;
};

// The sending end of one link. It never blocks and never gives up.
class Sender {
 public:
  virtual ~Sender() = default;

  // Sent is not delivered.
  virtual void Send(const Sections& push) = 0;

  // Whether the link works, but has yet to take an earlier push.
  virtual bool congested() const = 0;

  // How many pushes were never sent, because newer ones took their place.
  virtual uint64_t superseded() const = 0;
};

class Transport {
 public:
  // Takes each push that arrives. The bytes are valid during the call.
  using Sink = std::function<void(const Caller&, std::string_view bytes)>;

  virtual ~Transport() = default;

  // The sender must go before the transport does.
  virtual std::unique_ptr<Sender> Connect(const Route& route) = 0;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_TRANSPORT_H_
