#include "net/rpc/channel.h"

#include <algorithm>
#include <array>

#include "absl/strings/match.h"
#include "grpc/support/log.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/support/channel_arguments.h"
#include "net/limits.h"
#include "net/tls/certificate_log.h"
#include "runtime/log.h"

namespace pushsum::net {
namespace {

// In gRPC's text for a connection that was accepted and then came to nothing.
constexpr std::array kSignsOfAFailedHandshake = {
    "andshake", "Peer name", "Socket closed", "reset by peer", "Broken pipe"};

}  // namespace

std::shared_ptr<grpc::Channel> Dial(const Destination& destination,
                                    const Security& security) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Retries would buffer every message, at nearly twice the CPU.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 250);
  // Despite its name, the time allowed for connecting.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 20'000);
  // gRPC also makes the keepalive timeout the socket's TCP_USER_TIMEOUT. That
  // is what finds a dead path, since heartbeats always flow, and it is not
  // fooled by a peer that is merely busy. So pings themselves can be rare.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS,
                   static_cast<int>(destination.patience.count() / 1000));
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(kMaxStatusBytes);
  if (security.tls()) {
    arguments.SetSslTargetNameOverride(destination.identity.CertificateName());
  }
  return grpc::CreateCustomChannel("dns:///" + destination.address,
                                   security.ChannelCredentials(), arguments);
}

std::string ExplainFailure(const Destination& destination,
                           const Security& security, const grpc::Status& status,
                           bool wait) {
  const std::string& detail = status.error_message();
  if (status.error_code() != grpc::UNAVAILABLE) return detail;
  const auto mentioned = [&](const char* words) {
    return absl::StrContains(detail, words);
  };
  if (mentioned("Connection refused")) return "nothing listens there";
  if (std::ranges::none_of(kSignsOfAFailedHandshake, mentioned)) return detail;
  const std::string cause =
      security.Diagnose(destination.address, destination.identity, wait);
  return cause.empty() ? detail : cause;
}

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message())};
}

absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()),
          status.error_message()};
}

void AdoptGrpcLog() {
  gpr_set_log_function([](gpr_log_func_args* line) {
    Log(Level::kDebug, "grpc", line->message);
    LogFailedHandshake(line->message);
  });
}

}  // namespace pushsum::net
