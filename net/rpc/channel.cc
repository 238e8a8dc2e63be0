#include "net/rpc/channel.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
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

// A target has one family, so beside IPv6 an IPv4 address is written as mapped.
std::string TargetOf(const Addresses& addresses) {
  const auto is_v6 = [](const SocketAddress& address) {
    return address.storage.ss_family == AF_INET6;
  };
  const bool any_v6 = std::ranges::any_of(addresses, is_v6);
  std::vector<std::string> written;
  for (const SocketAddress& one : addresses) {
    const char* before = is_v6(one) ? "[" : any_v6 ? "[::ffff:" : "";
    written.push_back(absl::StrCat(before, EscapeZone(one.Describe()),
                                   any_v6 ? "]:" : ":", one.port()));
  }
  return (any_v6 ? "ipv6:" : "ipv4:") + absl::StrJoin(written, ",");
}

}  // namespace

std::string EscapeZone(const std::string& address) {
  return absl::StrReplaceAll(address, {{"%", "%25"}});
}

std::shared_ptr<grpc::Channel> Dial(const Destination& destination,
                                    const Security& security, Duration wait) {
  return Dial(destination,
              Resolve(destination.address, wait).value_or(Addresses()),
              security);
}

std::shared_ptr<grpc::Channel> Dial(const Destination& destination,
                                    const Addresses& addresses,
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
  } else {
    arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY,
                        EscapeZone(destination.address));
  }
  return grpc::CreateCustomChannel(TargetOf(addresses),
                                   security.ChannelCredentials(), arguments);
}

std::string ExplainFailure(const Destination& destination,
                           const Security& security, const grpc::Status& status,
                           bool wait) {
  const std::string& detail = status.error_message();
  if (status.error_code() == grpc::DEADLINE_EXCEEDED) {
    const absl::Status found = Resolve(destination.address).status();
    return found.ok() ? detail : std::string(found.message());
  }
  if (status.error_code() != grpc::UNAVAILABLE) return detail;
  const auto mentioned = [&](const char* words) {
    return absl::StrContains(detail, words);
  };
  if (mentioned("empty address list")) {
    const absl::Status found = Resolve(destination.address).status();
    return found.ok() ? "its name did not resolve in time"
                      : std::string(found.message());
  }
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
