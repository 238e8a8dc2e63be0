// pushsum.v1.Coordinator, answered by an observer.

#ifndef PUSHSUM_COORDINATOR_SERVICE_H_
#define PUSHSUM_COORDINATOR_SERVICE_H_

#include <memory>

#include "coordinator/observer.h"
#include "grpcpp/impl/service_type.h"

namespace pushsum::coordinator {

std::unique_ptr<grpc::Service> MakeCoordinatorService(Observer& observer);

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_SERVICE_H_
