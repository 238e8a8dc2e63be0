// pushsum.v1.Agent, answered by a daemon.

#ifndef PUSHSUM_AGENTD_SERVICE_H_
#define PUSHSUM_AGENTD_SERVICE_H_

#include <memory>

#include "grpcpp/impl/service_type.h"

namespace pushsum::agentd {

class Daemon;

std::unique_ptr<grpc::Service> MakeAgentService(Daemon& daemon);

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_SERVICE_H_
