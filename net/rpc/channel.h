// gRPC channels that suit a network which comes and goes.

#ifndef PUSHSUM_NET_RPC_CHANNEL_H_
#define PUSHSUM_NET_RPC_CHANNEL_H_

#include <chrono>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "core/time.h"
#include "grpcpp/channel.h"
#include "grpcpp/support/status.h"
#include "net/tls/identity.h"
#include "net/tls/security.h"

namespace pushsum::net {

struct Destination {
  std::string address;
  // Under TLS, whose certificate the server must show.
  Identity identity;
  // How long sent bytes may go unacknowledged by TCP before the connection is
  // dropped. Shorter follows a peer to a new address sooner; too short never
  // lets a slow path work.
  Duration patience = std::chrono::seconds(10);

  bool operator==(const Destination&) const = default;
};

// The channel shares nothing with earlier ones, so it looks the name up afresh.
std::shared_ptr<grpc::Channel> Dial(const Destination& destination,
                                    const Security& security);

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
