#include "net/port.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>

#include <cerrno>
#include <memory>

#include "absl/strings/str_cat.h"
#include "config/text/passing.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::net {
namespace {

std::string NumericHost(const config::HostPort& where) {
  return where.host == "localhost" ? "127.0.0.1" : where.host;
}

int BoundPort(const Descriptor& socket) {
  sockaddr_in6 bound{};  // The port is at the same place in a sockaddr_in.
  socklen_t size = sizeof bound;
  getsockname(socket.get(), reinterpret_cast<sockaddr*>(&bound), &size);
  return ntohs(bound.sin6_port);
}

bool IsTakenForUdp(const Descriptor& tcp, int family) {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
  auto* bound = reinterpret_cast<sockaddr*>(&storage);
  getsockname(tcp.get(), bound, &size);
  const Descriptor udp(socket(family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  return bind(udp.get(), bound, size) != 0 && errno == EADDRINUSE;
}

}  // namespace

absl::StatusOr<AddressList> LookUp(const config::HostPort& where, int flags) {
  std::string host = NumericHost(where);
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = flags;
  addrinfo* found = nullptr;
  const int error = getaddrinfo(host.c_str(), absl::StrCat(where.port).c_str(),
                                &hints, &found);
  if (error == 0) return AddressList(found, freeaddrinfo);
  return config::Passing(absl::InvalidArgumentError(absl::StrCat(
      "cannot listen on ", where.host, ": ", gai_strerror(error))));
}

bool IsLoopback(const std::string& address) {
  const auto parsed = config::ParseHostPort(address);
  if (!parsed.ok()) return false;
  in_addr v4{};
  return parsed->host == "localhost" || parsed->host == "[::1]" ||
         (inet_pton(AF_INET, parsed->host.c_str(), &v4) == 1 &&
          ntohl(v4.s_addr) >> 24 == 127);
}

absl::StatusOr<ReservedPort> ReservePort(const std::string& address) {
  PUSHSUM_ASSIGN_OR_RETURN(const config::HostPort where,
                           config::ParseHostPort(address));
  PUSHSUM_ASSIGN_OR_RETURN(const AddressList found, LookUp(where));
  Descriptor socket(::socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  // Asking for a free port with SO_REUSEADDR could yield another's reservation.
  const int on = 1;
  const auto share = [&] {
    return setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  };
  if (!socket.valid() || (where.port != 0 && share() != 0) ||
      bind(socket.get(), found->ai_addr, found->ai_addrlen) != 0 ||
      share() != 0) {
    const char* remedy =
        errno == EADDRINUSE ? "; stop what uses the port, or choose another"
        : errno == EADDRNOTAVAIL ? "; name an address of this machine"
                                 : "";
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", address, ": ", LastError(), remedy));
  }
  // The socket stays open meanwhile, so the next try gets another port.
  if (where.port == 0 && IsTakenForUdp(socket, found->ai_family))
    return ReservePort(address);
  return ReservedPort{absl::StrCat(NumericHost(where), ":", BoundPort(socket)),
                      std::move(socket)};
}

bool IsListening(const std::string& address) {
  const auto found =
      LookUp(config::ParseHostPort(address).value_or(config::HostPort()));
  if (!found.ok()) return false;
  const addrinfo& first = **found;
  const Descriptor probe(
      socket(first.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  return connect(probe.get(), first.ai_addr, first.ai_addrlen) == 0;
}

}  // namespace pushsum::net
