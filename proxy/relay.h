// pushsum-proxy: takes every agent's pushes, and passes on those that survive.

#ifndef PUSHSUM_PROXY_RELAY_H_
#define PUSHSUM_PROXY_RELAY_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "net/daemon/daemon.h"
#include "net/push/grpc/transport.h"
#include "net/push/refusals.h"
#include "net/push/udp/sockets.h"
#include "net/rpc/server.h"
#include "proxy/link_table.h"
#include "runtime/mutex.h"

namespace pushsum::proxy {

// It reads everything that a sender writes. So a sender cannot tell whether a
// message was delivered, was dropped, or went to a frozen recipient.
// Thread-safe once Start has returned.
class Relay {
 public:
  Relay(net::DaemonFlags flags, net::Security security);
  ~Relay();

  absl::Status Start();
  absl::Status Reload();

  // Applies a change, if there is one, and returns the links as they then are.
  absl::StatusOr<v1::ProxyStatus> Update(
      const std::function<absl::Status(LinkTable&)>& change = {});

  const net::Security& security() const { return security_; }
  const config::Endpoint& endpoint() const { return endpoint_; }

 private:
  absl::Status Configure(const config::Cluster& cluster);
  ProxiedLink* Admit(const net::Envelope& claimed);
  void ReceiveDatagram(std::string_view bytes, Instant now);
  void Receive(const net::Caller& caller, std::string_view bytes);

  const net::DaemonFlags flags_;
  const net::Security security_;
  config::Endpoint endpoint_;
  Mutex reload_mutex_;  // Keeps reloads in the order of their files.

  // These belong to the loop.
  net::GrpcTransport transport_;
  std::optional<net::DatagramSockets> datagrams_;
  std::string cluster_;
  LinkTable table_;
  net::Refusals refusals_;
  v1::PushMessage incoming_;  // Kept for its memory.
  bool stopping_ = false;

  std::unique_ptr<grpc::Service> service_;
  std::unique_ptr<net::Server> server_;
  Loop* loop_ = nullptr;
};

}  // namespace pushsum::proxy

#endif  // PUSHSUM_PROXY_RELAY_H_
