// pushsum.v1.Proxy, answered by a relay.

#ifndef PUSHSUM_PROXY_SERVICE_H_
#define PUSHSUM_PROXY_SERVICE_H_

#include <memory>

#include "grpcpp/impl/service_type.h"

namespace pushsum::proxy {

class Relay;

std::unique_ptr<grpc::Service> MakeProxyService(Relay& relay);

}  // namespace pushsum::proxy

#endif  // PUSHSUM_PROXY_SERVICE_H_
