#include "proxy/service.h"

#include "core/status_macros.h"
#include "net/rpc/channel.h"
#include "proxy/relay.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum::proxy {
namespace {

class ProxyService final : public v1::Proxy::Service {
 public:
  explicit ProxyService(Relay& relay) : relay_(relay) {}

  grpc::Status GetStatus(grpc::ServerContext* /*context*/,
                         const v1::StatusRequest* /*request*/,
                         v1::ProxyStatus* status) override {
    *status = *relay_.Update();
    return grpc::Status::OK;
  }

  grpc::Status SetFaults(grpc::ServerContext* context,
                         const v1::SetFaultsRequest* request,
                         v1::ProxyStatus* status) override {
    return Change(*context, *status, [&](LinkTable& links) {
      return links.SetFaults(*request, Now());
    });
  }

  grpc::Status ClearFaults(grpc::ServerContext* context,
                           const v1::LinkChoice* choice,
                           v1::ProxyStatus* status) override {
    return Change(*context, *status,
                  [&](LinkTable& links) { return links.ClearFaults(*choice); });
  }

  grpc::Status Partition(grpc::ServerContext* context,
                         const v1::PartitionRequest* request,
                         v1::ProxyStatus* status) override {
    return Change(*context, *status,
                  [&](LinkTable& links) { return links.Partition(*request); });
  }

  grpc::Status Heal(grpc::ServerContext* context,
                    const v1::HealRequest* /*request*/,
                    v1::ProxyStatus* status) override {
    return Change(*context, *status, [](LinkTable& links) {
      links.Heal();
      return absl::OkStatus();
    });
  }

 private:
  grpc::Status Change(const grpc::ServerContext& context,
                      v1::ProxyStatus& status,
                      const std::function<absl::Status(LinkTable&)>& change) {
    return net::ToGrpc([&]() -> absl::Status {
      PUSHSUM_RETURN_IF_ERROR(relay_.security().RequireOperator(context));
      PUSHSUM_ASSIGN_OR_RETURN(status, relay_.Update(change));
      return absl::OkStatus();
    }());
  }

  Relay& relay_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeProxyService(Relay& relay) {
  return std::make_unique<ProxyService>(relay);
}

}  // namespace pushsum::proxy
