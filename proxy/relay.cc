#include "proxy/relay.h"

#include <utility>

#include "core/status_macros.h"
#include "net/daemon/addresses.h"
#include "net/push/codec.h"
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
    Configure({});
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
  Configure(cluster);
  loop_->Start([this](Instant now) { return table_.Release(now); });
  return absl::OkStatus();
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
    loop_->Call([&] {
      if (!stopping_) Configure(next.cluster);
    });
    return absl::OkStatus();
  }());
}

void Relay::Configure(const config::Cluster& cluster) {
  cluster_ = cluster.name;
  table_.Configure(cluster, transport_);
}

void Relay::Receive(const net::Caller& caller, std::string_view bytes) {
  using net::Refusal;
  if (stopping_) return;
  if (!net::ParsePush(bytes, incoming_)) {
    return refusals_.Note(Refusal::kMalformed, caller.Describe(),
                          "it is not a PushMessage");
  }
  const std::string& sender = incoming_.sender();
  if (incoming_.cluster() != cluster_) {
    return refusals_.Note(
        Refusal::kOtherCluster, sender,
        absl::StrCat("it belongs to cluster '", incoming_.cluster(),
                     "', not to '", cluster_, "'"));
  }
  ProxiedLink* link = table_.Find(sender, incoming_.recipient());
  if (link == nullptr) {
    return refusals_.Note(
        Refusal::kNotANeighbour, sender,
        absl::StrCat("the proxy's cluster file has no link from it to '",
                     incoming_.recipient(),
                     "'; if it should, reload the proxy"));
  }
  if (!caller.MayBe(link->sender_certificate)) {
    return refusals_.Note(
        Refusal::kUnauthorized, sender,
        "it came with the certificate of " + caller.Describe());
  }
  table_.Offer(*link, incoming_.round(), net::Share(std::string(bytes)), Now());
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
