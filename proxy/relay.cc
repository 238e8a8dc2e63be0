#include "proxy/relay.h"

#include <utility>

#include "core/status_macros.h"
#include "net/daemon/addresses.h"
#include "net/push/codec.h"
#include "net/push/udp/datagram.h"
#include "proxy/service.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum::proxy {

Relay::Relay(net::DaemonFlags flags, net::Security security)
    : flags_(std::move(flags)),
      security_(std::move(security)),
      transport_(security_,
                 [this](const net::Caller& caller, std::string_view bytes) {
                   Receive(caller, bytes);
                 }),
      service_(MakeProxyService(*this)) {}

Relay::~Relay() {
  if (!server_) return;
  loop_->Call([this] {
    stopping_ = true;
    Configure({}).IgnoreError();
  });
  server_.reset();
}

absl::Status Relay::Start() {
  const MutexLock lock(reload_mutex_);
  PUSHSUM_ASSIGN_OR_RETURN(
      const net::Deployment deployment,
      net::LoadDeployment(flags_.config, flags_.addresses));
  const config::Cluster& cluster = deployment.cluster;
  if (!cluster.faults) {
    Log(Level::kWarning, "no_faults", cluster.path,
        " has no `faults` section, so agents will not use the proxy");
  }
  endpoint_ = flags_.Override(cluster.proxy);
  net::ServerOptions options;
  options.listen = endpoint_.listen;
  options.security = security_;
  options.services = {{v1::Peer::service_full_name(), transport_.service()},
                      {v1::Proxy::service_full_name(), service_.get()}};
  options.reload = [this] { return Reload(); };
  options.loop = &loop_;
  options.max_message_bytes = net::kMaxPushBytes;
  // When the proxy is the bottleneck, senders should slow down and not queue.
  // gRPC widens the window for a longer message by itself.
  options.window_bytes = 4096;
  PUSHSUM_ASSIGN_OR_RETURN(server_, net::Server::Start(options));

  Log(Level::kInfo, "listening", "listening on ", server_->address(), " for ",
      cluster.links.size(), " links of ", cluster.name);
  transport_.Start(*loop_);
  absl::Status configured = Configure(cluster);
  loop_->Start([this](Instant now) { return table_.Release(now); });
  return configured;
}

absl::Status Relay::Reload() {
  return net::LogReload([this]() -> absl::Status {
    const MutexLock lock(reload_mutex_);
    PUSHSUM_ASSIGN_OR_RETURN(
        const net::Deployment next,
        net::LoadDeployment(flags_.config, flags_.addresses));
    PUSHSUM_RETURN_IF_ERROR(
        net::CheckStaysPut(flags_.config, net::Identity::Proxy(), endpoint_,
                           flags_.Override(next.cluster.proxy)));
    absl::Status configured;
    loop_->Call([&] {
      if (!stopping_) configured = Configure(next.cluster);
    });
    return configured;
  }());
}

absl::Status Relay::Configure(const config::Cluster& cluster) {
  if (cluster.on_udp() && !datagrams_) {
    PUSHSUM_ASSIGN_OR_RETURN(Descriptor socket,
                             net::DatagramSockets::Listen(server_->address()));
    datagrams_.emplace(
        *loop_, std::move(socket),
        [this](std::string_view bytes, const net::SocketAddress& /*source*/,
               Instant now) { ReceiveDatagram(bytes, now); });
  }
  cluster_ = cluster.name;
  if (cluster.on_udp()) {
    table_.Configure(cluster, *datagrams_);
  } else {
    table_.Configure(cluster, transport_);
    datagrams_.reset();
  }
  return absl::OkStatus();
}

ProxiedLink* Relay::Admit(const net::Envelope& claimed) {
  if (claimed.cluster != cluster_) {
    refusals_.NoteMisdirected(claimed, {cluster_, "", "", ""});
    return nullptr;
  }
  ProxiedLink* link = table_.Find(claimed.sender, claimed.recipient);
  if (link == nullptr) {
    refusals_.Note(
        net::Refusal::kNotANeighbour, claimed.sender,
        absl::StrCat("the proxy's cluster file has no link from it to '",
                     claimed.recipient, "'; if it should, reload the proxy"));
  }
  return link;
}

void Relay::Receive(const net::Caller& caller, std::string_view bytes) {
  using net::Refusal;
  if (stopping_) return;
  if (!net::ParsePush(bytes, incoming_)) {
    return refusals_.Note(Refusal::kMalformed, caller.Describe(),
                          "it is not a PushMessage");
  }
  const std::string& sender = incoming_.sender();
  ProxiedLink* link =
      Admit({incoming_.cluster(), "", sender, incoming_.recipient()});
  if (link == nullptr) return;
  if (!caller.MayBe(link->sender_certificate)) {
    return refusals_.Note(
        Refusal::kUnauthorized, sender,
        "it came with the certificate of " + caller.Describe());
  }
  if (datagrams_) {
    return refusals_.Note(
        Refusal::kMalformed, sender,
        "it came by gRPC, and the proxy's cluster file says `transport: udp`");
  }
  table_.Offer(*link, incoming_.round(), Block(std::string(bytes)), Now());
}

// A datagram is sealed for its recipient, so the proxy can only pass it on.
void Relay::ReceiveDatagram(std::string_view bytes, Instant now) {
  const std::optional<net::Datagram> datagram = net::Datagram::Parse(bytes);
  if (!datagram) return refusals_.Tally(net::Refusal::kMalformed);
  if (ProxiedLink* link = table_.Find(datagram->link)) {
    return table_.Offer(*link, datagram->counter, Block(std::string(bytes)),
                        now);
  }
  const auto& [cluster, sender, recipient] = datagram->names;
  if (datagram->kind != net::Datagram::Kind::kIntroduction ||
      Admit({Printable(cluster), "", Printable(sender),
             Printable(recipient)}) != nullptr) {
    refusals_.Tally(net::Refusal::kUnknownLink);
  }
}

absl::StatusOr<v1::ProxyStatus> Relay::Update(
    const std::function<absl::Status(LinkTable&)>& change) {
  absl::Status changed;
  v1::ProxyStatus status;
  loop_->Call([&] {
    if (change) changed = change(table_);
    status = table_.Status();
    refusals_.Count(*status.mutable_refused());
  });
  if (!changed.ok()) return changed;
  return status;
}

}  // namespace pushsum::proxy
