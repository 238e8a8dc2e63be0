// Bare datagrams in and out. The proxy uses this transport as it is, and agents
// put UdpTransport on top.

#ifndef PUSHSUM_NET_PUSH_UDP_SOCKETS_H_
#define PUSHSUM_NET_PUSH_UDP_SOCKETS_H_

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "net/push/transport.h"
#include "net/resolver.h"
#include "runtime/files.h"
#include "runtime/loop.h"

namespace pushsum::net {

// Sends to one destination. It has a socket of its own, because the kernel
// keeps the packets for a host that is down, and they would fill a shared one.
class DatagramSender final : public Sender {
 public:
  explicit DatagramSender(Destination to);

  // Returns the size of the packet, with the headers of every layer.
  size_t SendDatagram(std::string_view datagram, Instant now);

  // The one section is a datagram.
  void Send(const Sections& push, Lane lane) override;
  bool congested() const override { return false; }
  uint64_t superseded() const override { return 0; }

 private:
  void FollowName(Instant now);
  void NoteOutcome(const std::string& failure, Instant now);

  Destination to_;
  // The last address that was found, or why there has been none.
  absl::StatusOr<SocketAddress> address_;
  Instant next_look_{};
  Descriptor socket_;
  int family_ = AF_UNSPEC;
  Instant worked_at_;
  bool warned_ = false;
};

class DatagramSockets final : public Transport {
 public:
  using Sink = std::function<void(std::string_view datagram,
                                  const SocketAddress& source, Instant now)>;

  // Fails with the cause and a remedy.
  static absl::StatusOr<Descriptor> Listen(const std::string& address);

  // Reads what Listen returned, on the loop.
  DatagramSockets(Loop& loop, Descriptor socket, Sink sink);
  ~DatagramSockets() override { loop_.Watch(-1, nullptr); }

  std::unique_ptr<Sender> Connect(const Route& route) override {
    return std::make_unique<DatagramSender>(route.to);
  }

 private:
  void Read();

  Loop& loop_;
  Descriptor socket_;
  Sink sink_;
  std::vector<char> buffers_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_SOCKETS_H_
