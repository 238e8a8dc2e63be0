#include "net/push/udp/resolver.h"

#include <netdb.h>

#include <algorithm>
#include <cstring>
#include <thread>
#include <utility>

#include "net/port.h"

namespace pushsum::net {
namespace {

constexpr Duration kBetweenLookUps = std::chrono::seconds(3);

// Nothing shows which of a name's addresses is listening. IPv4 comes first,
// since a program on 0.0.0.0 and one on [::] both hear it.
absl::StatusOr<SocketAddress> Resolve(const config::HostPort& name, int flags) {
  const absl::StatusOr<AddressList> all = LookUp(name, flags);
  if (!all.ok()) return absl::NotFoundError("its name does not resolve");
  const addrinfo* best = all->get();
  for (const addrinfo* one = best; one != nullptr; one = one->ai_next) {
    if (one->ai_family == AF_INET && best->ai_family != AF_INET) best = one;
  }
  SocketAddress address;
  address.size = best->ai_addrlen;
  std::memcpy(address.get(), best->ai_addr, address.size);
  return address;
}

}  // namespace

std::string SocketAddress::Describe() const {
  char host[NI_MAXHOST] = "";
  getnameinfo(get(), size, host, sizeof host, nullptr, 0, NI_NUMERICHOST);
  return host;
}

Resolver::Resolver(const std::string& address)
    : name_(config::ParseHostPort(address).value_or(config::HostPort())),
      found_(Resolve(name_, AI_NUMERICHOST)) {
  if (found_.ok()) next_look_up_ = Instant::max();
}

const absl::StatusOr<SocketAddress>& Resolver::Find(Instant now) {
  if (look_up_.valid()) {
    if (look_up_.wait_for(Duration(0)) != std::future_status::ready)
      return found_;
    const absl::StatusOr<SocketAddress> result = look_up_.get();
    if (result.ok()) found_ = result;
    after_failure_ = std::min(2 * after_failure_, kBetweenLookUps);
    next_look_up_ = now + (found_.ok() ? kBetweenLookUps : after_failure_);
  } else if (now >= next_look_up_) {
    // A look-up cannot be cancelled, so nobody waits for its thread.
    std::packaged_task<absl::StatusOr<SocketAddress>()> task(
        [name = name_] { return Resolve(name, 0); });
    look_up_ = task.get_future();
    std::thread(std::move(task)).detach();
  }
  return found_;
}

}  // namespace pushsum::net
