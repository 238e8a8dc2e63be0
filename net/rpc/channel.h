// gRPC channels that suit a network which comes and goes.

#ifndef PUSHSUM_NET_RPC_CHANNEL_H_
#define PUSHSUM_NET_RPC_CHANNEL_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "grpcpp/channel.h"
#include "grpcpp/support/status.h"
#include "net/resolver.h"
#include "net/tls/destination.h"
#include "net/tls/security.h"

namespace pushsum::net {

// A channel to these addresses of the destination, which it tries in turn. It
// never looks a name up, so dial again after a failure, or once HasMoved. With
// no addresses, every call fails as unavailable.
std::shared_ptr<grpc::Channel> Dial(const Destination& destination,
                                    const Addresses& addresses,
                                    const Security& security);

// The same, with whatever Resolve finds within `wait`.
std::shared_ptr<grpc::Channel> Dial(const Destination& destination,
                                    const Security& security,
                                    Duration wait = kLongestLookUp);

// gRPC reads an address as part of a URI, where the % of fe80::1%eth0 would
// begin an escape.
std::string EscapeZone(const std::string& address);

// Why a call failed, in words. gRPC does not say what was wrong with a TLS
// handshake, so this asks Security::Diagnose. Without `wait` it never blocks,
// and the cause appears from a later failure on.
std::string ExplainFailure(const Destination& destination,
                           const Security& security, const grpc::Status& status,
                           bool wait = false);

// The two libraries number their codes alike.
grpc::Status ToGrpc(const absl::Status& status);
absl::Status FromGrpc(const grpc::Status& status);

// Sends gRPC's own log lines to ours. Call once, before any other use of gRPC.
void AdoptGrpcLog();

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_RPC_CHANNEL_H_
