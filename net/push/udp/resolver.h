// Follows the address that a name stands for.

#ifndef PUSHSUM_NET_PUSH_UDP_RESOLVER_H_
#define PUSHSUM_NET_PUSH_UDP_RESOLVER_H_

#include <sys/socket.h>

#include <future>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "config/text/values.h"
#include "core/time.h"

namespace pushsum::net {

struct SocketAddress {
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  const sockaddr* get() const {
    return reinterpret_cast<const sockaddr*>(&storage);
  }

  // The host alone, in digits.
  std::string Describe() const;

  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
};

// No error tells the sender of a datagram that its peer has moved, so a name is
// looked up again every few seconds, on another thread. It never blocks.
class Resolver {
 public:
  explicit Resolver(const std::string& address);

  // The last address that was found, or why there has been none.
  const absl::StatusOr<SocketAddress>& Find(Instant now);

 private:
  config::HostPort name_;
  absl::StatusOr<SocketAddress> found_;
  std::future<absl::StatusOr<SocketAddress>> look_up_;
  Instant next_look_up_ = Instant::min();
  Duration after_failure_ = std::chrono::milliseconds(100);
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_RESOLVER_H_
