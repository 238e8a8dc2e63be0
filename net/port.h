// Local TCP ports.

#ifndef PUSHSUM_NET_PORT_H_
#define PUSHSUM_NET_PORT_H_

#include <netdb.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "config/text/values.h"
#include "runtime/files.h"

namespace pushsum::net {

using AddressList = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

// The host's addresses, by getaddrinfo with these flags. The error is worded
// for one who would listen.
absl::StatusOr<AddressList> LookUp(const config::HostPort& where,
                                   int flags = 0);

// Whether HOST:PORT is written as an address that no other machine can reach.
bool IsLoopback(const std::string& address);

// A bound port that nobody listens on yet. The kernel gives it to no one else,
// while a server that sets SO_REUSEADDR can listen on it, and again after a
// restart.
struct ReservedPort {
  std::string address;  // With the real port, where 0 was asked for.
  Descriptor socket;
};

// Fails with the cause and a remedy, such as for a port in use. Port 0 gives
// one whose number is free for UDP too.
absl::StatusOr<ReservedPort> ReservePort(const std::string& address);

// Whether a port of this machine accepts connections.
bool IsListening(const std::string& address);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PORT_H_
