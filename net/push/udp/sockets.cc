#include "net/push/udp/sockets.h"

#include <netinet/in.h>

#include <array>
#include <cerrno>
#include <utility>

#include "core/status_macros.h"
#include "net/port.h"
#include "net/push/udp/datagram.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::net {
namespace {

constexpr Duration kAskForAddressEvery = std::chrono::milliseconds(250);

constexpr size_t kDatagramsPerRead = 64;
// One byte too many shows that a datagram was too long.
constexpr size_t kReadBytes = kMaxDatagramBytes + 1;

// Asked for, so that a burst of pieces is not lost. The kernel grants at most
// net.core.rmem_max.
constexpr int kReceiveBufferBytes = 4 << 20;

// Those of UDP, IP and Ethernet, which tc and the like all count.
constexpr size_t kHeaderBytesV4 = 8 + 20 + 14;
constexpr size_t kHeaderBytesV6 = 8 + 40 + 14;

Descriptor DatagramSocket(int family, int receive_buffer_bytes) {
  Descriptor made(socket(family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  setsockopt(made.get(), SOL_SOCKET, SO_RCVBUF, &receive_buffer_bytes,
             sizeof(int));
  return made;
}

}  // namespace

DatagramSender::DatagramSender(Destination to)
    : to_(std::move(to)), worked_at_(Now()) {
  FollowName(worked_at_);
}

// No error tells the sender of a datagram that its peer has moved, so it never
// stops asking. A look-up that fails leaves the last address in use.
void DatagramSender::FollowName(Instant now) {
  if (now < next_look_) return;
  const absl::StatusOr<Addresses> found = Resolve(to_.address);
  if (found.ok()) {
    address_ = found->front();
  } else if (!address_.ok()) {
    address_ = found.status();
  }
  if (address_.ok()) next_look_ = now + kAskForAddressEvery;
}

void DatagramSender::Send(const Sections& push, Lane /*lane*/) {
  SendDatagram(push[0].view(), Now());
}

size_t DatagramSender::SendDatagram(std::string_view datagram, Instant now) {
  FollowName(now);
  if (!address_.ok()) {
    NoteOutcome(std::string(address_.status().message()), now);
    return datagram.size();
  }
  const int family = address_->storage.ss_family;
  if (std::exchange(family_, family) != family || !socket_.valid()) {
    socket_ = DatagramSocket(family, 0);  // It is never read.
  }
  // A full buffer is one more way to lose a packet.
  const bool failed = sendto(socket_.get(), datagram.data(), datagram.size(), 0,
                             address_->get(), address_->size) < 0 &&
                      errno != EAGAIN && errno != ENOBUFS;
  NoteOutcome(failed ? LastError() : "", now);
  return datagram.size() +
         (family == AF_INET ? kHeaderBytesV4 : kHeaderBytesV6);
}

void DatagramSender::NoteOutcome(const std::string& failure, Instant now) {
  if (failure.empty()) {
    worked_at_ = now;
    if (!std::exchange(warned_, false)) return;
    Log(Level::kInfo, "connected", "sending to ", to_.identity.Describe(),
        " at ", to_.address);
  } else if (now - worked_at_ > kOutageWorthAWarning &&
             !std::exchange(warned_, true)) {
    Log(Level::kWarning, "unreachable", "cannot reach ",
        to_.identity.Describe(), " at ", to_.address,
        ", and will keep trying: ", failure);
  }
}

absl::StatusOr<Descriptor> DatagramSockets::Listen(const std::string& address) {
  PUSHSUM_ASSIGN_OR_RETURN(const config::HostPort where,
                           config::ParseHostPort(address));
  PUSHSUM_ASSIGN_OR_RETURN(const AddressList found, LookUp(where));
  Descriptor bound = DatagramSocket(found->ai_family, kReceiveBufferBytes);
  const int off = 0;  // [::] takes IPv4 too, as it does for gRPC.
  setsockopt(bound.get(), IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off);
  if (bind(bound.get(), found->ai_addr, found->ai_addrlen) == 0) return bound;
  return absl::UnavailableError(
      absl::StrCat("cannot listen for UDP on ", address, ": ", LastError(),
                   "; stop what uses the port, or choose another"));
}

DatagramSockets::DatagramSockets(Loop& loop, Descriptor socket, Sink sink)
    : loop_(loop),
      socket_(std::move(socket)),
      sink_(std::move(sink)),
      buffers_(kDatagramsPerRead * kReadBytes) {
  loop_.Watch(socket_.get(), [this] { Read(); });
}

void DatagramSockets::Read() {
  std::array<SocketAddress, kDatagramsPerRead> sources;
  std::array<iovec, kDatagramsPerRead> places{};
  std::array<mmsghdr, kDatagramsPerRead> slots{};
  for (size_t i = 0; i < slots.size(); ++i) {
    places[i] = {&buffers_[i * kReadBytes], kReadBytes};
    slots[i].msg_hdr.msg_name = sources[i].get();
    slots[i].msg_hdr.msg_namelen = sources[i].size;
    slots[i].msg_hdr.msg_iov = &places[i];
    slots[i].msg_hdr.msg_iovlen = 1;
  }
  const int count =
      recvmmsg(socket_.get(), slots.data(), slots.size(), 0, nullptr);
  const Instant now = Now();
  for (int i = 0; i < count; ++i) {
    sink_({&buffers_[i * kReadBytes], slots[i].msg_len}, sources[i], now);
  }
}

}  // namespace pushsum::net
