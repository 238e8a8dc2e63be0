// An agent's pushes over UDP: cut to size, sealed, and kept within a bandwidth.

#ifndef PUSHSUM_NET_PUSH_UDP_TRANSPORT_H_
#define PUSHSUM_NET_PUSH_UDP_TRANSPORT_H_

#include <memory>

#include "net/push/throttle.h"
#include "net/push/transport.h"
#include "net/push/udp/reader.h"
#include "net/push/udp/sockets.h"

namespace pushsum::net {

// A push must have the two sections that DatagramWriter takes.
class UdpTransport final : public Transport {
 public:
  // The socket is from DatagramSockets::Listen. The reader must outlive this.
  UdpTransport(Loop& loop, Descriptor socket, DatagramReader& reader);

  std::unique_ptr<Sender> Connect(const Route& route) override;

 private:
  class OutLink;

  Throttle throttle_;
  DatagramReader& reader_;
  DatagramSockets sockets_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_TRANSPORT_H_
