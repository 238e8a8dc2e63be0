#include "coordinator/service.h"

#include "net/status/codec.h"
#include "pushsum/v1/control.grpc.pb.h"

namespace pushsum::coordinator {
namespace {

v1::ClusterStatus Shaped(const v1::ClusterStatus& whole,
                         const v1::StatusRequest& request) {
  v1::ClusterStatus status = whole;
  net::Truncate(status, request.max_coordinates());
  return status;
}

grpc::Status Stopping() {
  return {grpc::UNAVAILABLE, "the coordinator is stopping"};
}

class CoordinatorService final : public v1::Coordinator::Service {
 public:
  explicit CoordinatorService(Observer& observer) : observer_(observer) {}

  grpc::Status GetStatus(grpc::ServerContext* /*context*/,
                         const v1::StatusRequest* request,
                         v1::ClusterStatus* status) override {
    const Observer::StatusPtr fresh = observer_.Fresh();
    if (!fresh) return Stopping();
    *status = Shaped(*fresh, *request);
    return grpc::Status::OK;
  }

  // A reader that stops reading blocks this thread alone, and nothing queues.
  grpc::Status Watch(grpc::ServerContext* context,
                     const v1::StatusRequest* request,
                     grpc::ServerWriter<v1::ClusterStatus>* writer) override {
    Observer::StatusPtr status = observer_.Fresh();
    uint64_t sequence = 0;
    while (!observer_.stopped() && !context->IsCancelled()) {
      if (status) {
        sequence = status->sequence();
        if (!writer->Write(Shaped(*status, *request))) break;
      }
      status = observer_.After(sequence, std::chrono::seconds(1));
    }
    return Stopping();
  }

 private:
  Observer& observer_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeCoordinatorService(Observer& observer) {
  return std::make_unique<CoordinatorService>(observer);
}

}  // namespace pushsum::coordinator
