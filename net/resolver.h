// Finds the addresses that a name stands for, for every outgoing connection.

#ifndef PUSHSUM_NET_RESOLVER_H_
#define PUSHSUM_NET_RESOLVER_H_

#include <sys/socket.h>

#include <chrono>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/time.h"

namespace pushsum::net {

struct SocketAddress {
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  const sockaddr* get() const {
    return reinterpret_cast<const sockaddr*>(&storage);
  }

  // The host alone, in digits.
  std::string Describe() const;

  int port() const;
  void set_port(int port);

  bool operator==(const SocketAddress& other) const;

  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
};

// IPv4 comes first, since a program on 0.0.0.0 and one on [::] both hear it.
using Addresses = std::vector<SocketAddress>;

// So a program that keeps asking learns of a new address within this time.
inline constexpr Duration kLongestBetweenLookUps = std::chrono::seconds(3);

// Long enough for the system to have tried each of its name servers.
inline constexpr Duration kLongestLookUp = std::chrono::seconds(30);

// What the latest look-up of HOST:PORT found: some addresses, kNotFound, or
// kUnavailable until the first has ended. Thread-safe.
//
// Names go through getaddrinfo, and so through every source in nsswitch.conf.
// That happens on another thread, and only because someone asks. The pause
// between two look-ups of a name doubles while the asking goes on, so callers
// may ask as often as they like.
//
// A look-up that is under way is awaited for at most `wait`, and only briefly
// if the one before found an address.
absl::StatusOr<Addresses> Resolve(const std::string& address,
                                  Duration wait = Duration(0));

// Whether the address has a name that needs looking up, and so may move.
bool HasName(const std::string& address);

// Whether the name now stands for other addresses than those that were dialled.
// One that has a working connection counts as moved only if it keeps none of
// them, since some name servers give a different selection each time.
bool HasMoved(const std::string& address, const Addresses& dialled,
              bool connected);

// Whether a connection to `target` would plainly arrive at the server of this
// machine that listens on `listening`, which is in digits.
bool Reaches(const SocketAddress& target, const std::string& listening);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_RESOLVER_H_
