#include "net/push/udp/transport.h"

#include <utility>

#include "net/push/udp/writer.h"

namespace pushsum::net {

class UdpTransport::OutLink final : public Sender, Throttle::Link {
 public:
  OutLink(UdpTransport& owner, const Route& route)
      : owner_(owner),
        writer_(route.envelope, route.secret, route.backlog),
        socket_(route.to) {}
  ~OutLink() override { owner_.throttle_.Forget(*this); }

  void Send(const Sections& push, Lane lane) override {
    writer_.Add(push, lane);
    owner_.throttle_.Offer(*this);
  }
  bool congested() const override { return owner_.throttle_.holding(); }
  uint64_t superseded() const override { return writer_.superseded(); }

 private:
  bool has_packet() const override { return !writer_.empty(); }

  // The loss on the links in is the only guide to that on the links out.
  size_t SendOne(Instant now) override {
    return socket_.SendDatagram(writer_.Next(now, owner_.reader_.loss()), now);
  }

  UdpTransport& owner_;
  DatagramWriter writer_;
  DatagramSender socket_;
};

UdpTransport::UdpTransport(Loop& loop, Descriptor socket,
                           DatagramReader& reader)
    : throttle_(loop),
      reader_(reader),
      sockets_(loop, std::move(socket),
               [&reader](std::string_view datagram, const SocketAddress& source,
                         Instant now) {
                 reader.Take(
                     datagram, [&] { return source.Describe(); }, now);
               }) {}

std::unique_ptr<Sender> UdpTransport::Connect(const Route& route) {
  throttle_.set_bandwidth(route.bandwidth);
  return std::make_unique<OutLink>(*this, route);
}

}  // namespace pushsum::net
