#include "proxy/program.h"

#include "core/status_macros.h"
#include "net/status/metrics.h"
#include "proxy/relay.h"
#include "runtime/supervisor.h"

namespace pushsum::proxy {
namespace {

absl::Status RunProxy(const net::DaemonFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(const net::Security security,
                           net::PrepareDaemon(flags, net::Identity::Proxy()));
  Relay relay(flags, security);
  PUSHSUM_RETURN_IF_ERROR(relay.Start());
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto metrics,
      net::ServeMetrics(relay.endpoint().metrics, security,
                        [&] { return net::FormatMetrics(*relay.Update()); }));
  net::ServeUntilStopped(security, [&] { return relay.Reload(); });
  return absl::OkStatus();
}

}  // namespace

int Main(int argc, char** argv) {
  const ProgramInfo info = {
      "pushsum-proxy",
      "Carries a cluster's links, and drops, delays and duplicates their "
      "messages as the cluster file's `faults` say.",
      "pushsum-proxy --config cluster.yaml\n"
      "pushsum-proxy --config cluster.yaml --listen 0.0.0.0:7301 --tls certs"};
  net::DaemonFlags flags;
  return RunProgram(info, argc, argv, [&](Command& command) {
    flags.AddTo(command);
    command.Action([&] { return ForSupervisor(RunProxy(flags)); });
  });
}

}  // namespace pushsum::proxy
