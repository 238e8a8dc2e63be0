#include "coordinator/dashboard/proxy_client.h"

#include "absl/strings/str_cat.h"
#include "core/status_macros.h"
#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum::coordinator {
namespace {

constexpr Duration kProxyTimeout = std::chrono::seconds(3);
constexpr Duration kWaitForName = std::chrono::milliseconds(250);

}  // namespace

ProxyClient::ProxyClient(const Observer& observer,
                         const net::SecurityOptions& options,
                         const net::Security& coordinator)
    : observer_(observer),
      operator_(net::Security::Load(options, net::Identity::Operator())),
      security_(operator_.value_or(coordinator)) {}

absl::StatusOr<std::string> ProxyClient::Address() const {
  const auto deployment = observer_.deployment();
  if (deployment->cluster.faults) return deployment->cluster.proxy.address;
  return absl::FailedPreconditionError(
      "these links do not run through a proxy; add `faults: {loss: 0}` to the "
      "cluster file and start it again");
}

absl::Status ProxyClient::AllowsChanges() const {
  PUSHSUM_RETURN_IF_ERROR(Address().status());
  if (operator_.ok()) return absl::OkStatus();
  return absl::PermissionDeniedError(
      "under TLS only the operator may change faults, and the coordinator's "
      "--tls folder has no usable operator.crt and operator.key; use `pushsum "
      "fault`");
}

template <typename Method, typename Request>
absl::StatusOr<v1::ProxyStatus> ProxyClient::Call(Method method,
                                                  const Request& request) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::string address, Address());
  grpc::ClientContext context;
  context.set_deadline(After(kProxyTimeout));

  const MutexLock lock(mutex_);
  if (stopped_) return absl::UnavailableError("the coordinator is stopping");
  if (address != dialled_) {
    security_.Renew().IgnoreError();  // No reload reads the operator's files.
    addresses_ = net::Resolve(address, kWaitForName).value_or(net::Addresses());
    channel_ =
        net::Dial({address, net::Identity::Proxy()}, addresses_, security_);
    dialled_ = address;
  }
  v1::Proxy::Stub stub(channel_);
  calls_.insert(&context);
  mutex_.unlock();

  v1::ProxyStatus links;
  const grpc::Status status = (stub.*method)(&context, request, &links);

  mutex_.lock();
  calls_.erase(&context);
  if (status.ok()) return links;
  if (status.error_code() != grpc::UNAVAILABLE &&
      status.error_code() != grpc::DEADLINE_EXCEEDED) {
    return net::FromGrpc(status);
  }
  // On a slow path, connecting may take longer than one call is given.
  if (status.error_code() == grpc::UNAVAILABLE ||
      net::HasMoved(address, addresses_, /*connected=*/false)) {
    dialled_.clear();
  }
  return absl::UnavailableError(
      absl::StrCat("the proxy at ", address, " does not answer"));
}

absl::StatusOr<v1::ProxyStatus> ProxyClient::Links() {
  return Call(&v1::Proxy::Stub::GetStatus, v1::StatusRequest());
}

absl::StatusOr<v1::ProxyStatus> ProxyClient::Apply(const FaultChange& change) {
  PUSHSUM_RETURN_IF_ERROR(AllowsChanges());
  if (change.clear) {
    v1::LinkChoice link;
    link.set_sender(change.set.sender());
    link.set_recipient(change.set.recipient());
    PUSHSUM_RETURN_IF_ERROR(Call(&v1::Proxy::Stub::ClearFaults, link).status());
  }
  return Call(&v1::Proxy::Stub::SetFaults, change.set);
}

void ProxyClient::Stop() {
  const MutexLock lock(mutex_);
  stopped_ = true;
  for (grpc::ClientContext* call : calls_) call->TryCancel();
}

}  // namespace pushsum::coordinator
