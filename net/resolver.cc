#include "net/resolver.h"

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <condition_variable>
#include <cstring>
#include <map>
#include <system_error>
#include <thread>
#include <utility>

#include "config/text/values.h"
#include "core/status_macros.h"
#include "net/port.h"
#include "runtime/clock.h"
#include "runtime/mutex.h"

namespace pushsum::net {
namespace {

constexpr Duration kShortestBetweenLookUps = std::chrono::milliseconds(250);
constexpr Duration kWaitForNewerAddress = std::chrono::milliseconds(250);

// After so long without a question, the pauses start short again.
constexpr Duration kQuietResetsPause = std::chrono::seconds(10);

absl::StatusOr<Addresses> AskSystem(const std::string& host, int flags) {
  const absl::StatusOr<AddressList> all = LookUp({host, 0}, flags);
  if (!all.ok()) return absl::NotFoundError("its name does not resolve");
  Addresses found;
  for (const addrinfo* one = all->get(); one != nullptr; one = one->ai_next) {
    SocketAddress& address = found.emplace_back();
    address.size = one->ai_addrlen;
    std::memcpy(address.get(), one->ai_addr, address.size);
  }
  std::ranges::stable_partition(found, [](const SocketAddress& address) {
    return address.storage.ss_family == AF_INET;
  });
  return found;
}

// What is known of each name that this program has asked about.
class NameCache {
 public:
  absl::StatusOr<Addresses> Find(const std::string& host, Duration wait) {
    const MutexLock lock(mutex_);
    Name& name = names_[host];
    const Instant now = Now();
    if (now - std::exchange(name.asked_at, now) > kQuietResetsPause)
      name.pause = kShortestBetweenLookUps;
    if (!name.looking && now >= name.next_look_up) Begin(host, name);
    if (name.found.ok()) wait = std::min(wait, kWaitForNewerAddress);
    if (wait > Duration(0))
      ended_.wait_for(mutex_, wait, [&] { return !name.looking; });
    return name.found;
  }

 private:
  struct Name {
    absl::StatusOr<Addresses> found =
        absl::UnavailableError("its name is still being looked up");
    bool looking = false;
    Instant asked_at{};
    Instant next_look_up{};
    Duration pause = kShortestBetweenLookUps;
  };

  // A look-up cannot be cancelled, so nobody joins its thread.
  void Begin(const std::string& host, Name& name)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    try {
      std::thread([this, host] { End(host, AskSystem(host, 0)); }).detach();
      name.looking = true;
    } catch (const std::system_error&) {
      name.next_look_up = Now() + name.pause;  // There is no thread to be had.
    }
  }

  void End(const std::string& host, absl::StatusOr<Addresses> found) {
    const MutexLock lock(mutex_);
    Name& name = names_[host];
    name.found = std::move(found);
    name.looking = false;
    name.next_look_up = Now() + name.pause;
    name.pause = std::min(2 * name.pause, kLongestBetweenLookUps);
    ended_.notify_all();
  }

  Mutex mutex_;
  std::condition_variable_any ended_;
  std::map<std::string, Name> names_ ABSL_GUARDED_BY(mutex_);
};

bool IsName(const std::string& host) {
  in_addr digits{};
  return host != "localhost" && !host.starts_with('[') &&
         inet_pton(AF_INET, host.c_str(), &digits) != 1;
}

absl::StatusOr<Addresses> AddressesOf(const std::string& host, Duration wait) {
  // Never destroyed: a look-up may end while the program exits.
  static auto* const cache = new NameCache;
  if (IsName(host)) return cache->Find(host, wait);
  absl::StatusOr<Addresses> found = AskSystem(host, AI_NUMERICHOST);
  if (!found.ok()) {
    return absl::NotFoundError(
        host.find('%') == std::string::npos
            ? "that is not an IPv6 address"
            : "the part after % must name an interface of this machine, and "
              "the part before it a link-local address");
  }
  if (host == "localhost") {
    if (const auto v6 = AskSystem("[::1]", AI_NUMERICHOST); v6.ok())
      found->push_back(v6->front());
  }
  return found;
}

}  // namespace

std::string SocketAddress::Describe() const {
  char host[NI_MAXHOST] = "";
  getnameinfo(get(), size, host, sizeof host, nullptr, 0, NI_NUMERICHOST);
  return host;
}

// The port is at the same place in a sockaddr_in6.
int SocketAddress::port() const {
  return ntohs(reinterpret_cast<const sockaddr_in*>(&storage)->sin_port);
}

void SocketAddress::set_port(int port) {
  reinterpret_cast<sockaddr_in*>(&storage)->sin_port = htons(port);
}

bool SocketAddress::operator==(const SocketAddress& other) const {
  return size == other.size && std::memcmp(get(), other.get(), size) == 0;
}

absl::StatusOr<Addresses> Resolve(const std::string& address, Duration wait) {
  PUSHSUM_ASSIGN_OR_RETURN(const config::HostPort where,
                           config::ParseHostPort(address));
  PUSHSUM_ASSIGN_OR_RETURN(Addresses found, AddressesOf(where.host, wait));
  for (SocketAddress& one : found) one.set_port(where.port);
  return found;
}

bool HasName(const std::string& address) {
  const auto where = config::ParseHostPort(address);
  return where.ok() && IsName(where->host);
}

bool HasMoved(const std::string& address, const Addresses& dialled,
              bool connected) {
  const absl::StatusOr<Addresses> now = Resolve(address);
  if (!now.ok()) return false;
  return connected ? std::ranges::find_first_of(*now, dialled) == now->end()
                   : !std::ranges::is_permutation(*now, dialled);
}

bool Reaches(const SocketAddress& target, const std::string& listening) {
  const absl::StatusOr<Addresses> own = Resolve(listening);
  if (!own.ok() || own->front().port() != target.port()) return false;
  const std::string host = own->front().Describe();
  const int family = target.storage.ss_family;
  if (host != "::" && (host != "0.0.0.0" || family != AF_INET))
    return own->front() == target;
  // Only an address of this machine can be bound.
  SocketAddress any_port = target;
  any_port.set_port(0);
  const Descriptor probe(socket(family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  return bind(probe.get(), any_port.get(), any_port.size) == 0;
}

}  // namespace pushsum::net
