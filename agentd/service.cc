#include "agentd/service.h"

#include "agentd/daemon.h"
#include "net/numbers.h"
#include "net/status_codec.h"
#include "pushsum/v1/control.grpc.pb.h"

namespace pushsum::agentd {
namespace {

class AgentService final : public v1::Agent::Service {
 public:
  explicit AgentService(Daemon& daemon) : daemon_(daemon) {}

  grpc::Status GetStatus(grpc::ServerContext* /*context*/,
                         const v1::StatusRequest* request,
                         v1::AgentStatus* status) override {
    *status = daemon_.Status(request->evidence());
    if (!request->evidence())
      net::Truncate(*status, request->max_coordinates());
    return grpc::Status::OK;
  }

  grpc::Status SetInput(grpc::ServerContext* context, const v1::Input* input,
                        v1::InputsTaken* taken) override {
    const absl::Status allowed = daemon_.security().RequireOperator(*context);
    return net::ToGrpc(allowed.ok() ? Take(*input, *taken) : allowed);
  }

  grpc::Status StreamInputs(grpc::ServerContext* context,
                            grpc::ServerReader<v1::Input>* reader,
                            v1::InputsTaken* taken) override {
    absl::Status status = daemon_.security().RequireOperator(*context);
    for (v1::Input input; status.ok() && reader->Read(&input);) {
      status = Take(input, *taken);
    }
    return net::ToGrpc(status);
  }

 private:
  absl::Status Take(const v1::Input& input, v1::InputsTaken& taken) {
    taken.set_count(taken.count() + 1);
    return daemon_.SetInput(net::AsSpan(input.values()));
  }

  Daemon& daemon_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeAgentService(Daemon& daemon) {
  return std::make_unique<AgentService>(daemon);
}

}  // namespace pushsum::agentd
