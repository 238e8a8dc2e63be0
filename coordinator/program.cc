#include "coordinator/program.h"

#include <utility>

#include "coordinator/dashboard/dashboard.h"
#include "coordinator/observer.h"
#include "coordinator/service.h"
#include "core/status_macros.h"
#include "net/daemon/daemon.h"
#include "net/rpc/server.h"
#include "net/status/metrics.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/supervisor.h"

namespace pushsum::coordinator {
namespace {

struct CoordinatorFlags {
  net::DaemonFlags daemon;
  DashboardOptions dashboard;
};

absl::StatusOr<std::unique_ptr<Dashboard>> StartDashboard(
    const CoordinatorFlags& flags, const net::Security& security,
    Observer& observer) {
  DashboardOptions options = flags.dashboard;
  options.security = flags.daemon.security;
  if (options.listen.empty()) {
    options.listen = observer.deployment()->cluster.dashboard;
  }
  if (options.listen.empty() || options.listen == "off") return nullptr;
  return ServeDashboard(options, security, observer);
}

absl::Status RunCoordinator(const CoordinatorFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(
      const net::Security security,
      net::PrepareDaemon(flags.daemon, net::Identity::Coordinator()));
  const auto load = [&] {
    return net::LoadDeployment(flags.daemon.config, flags.daemon.addresses);
  };
  PUSHSUM_ASSIGN_OR_RETURN(net::Deployment deployment, load());
  const config::Endpoint endpoint =
      flags.daemon.Override(deployment.cluster.coordinator);
  Observer observer(std::move(deployment), security);

  const auto service = MakeCoordinatorService(observer);
  net::ServerOptions options;
  options.listen = endpoint.listen;
  options.security = security;
  options.services = {{v1::Coordinator::service_full_name(), service.get()}};
  const auto reload = [&]() -> absl::Status {
    PUSHSUM_ASSIGN_OR_RETURN(net::Deployment next, load());
    PUSHSUM_RETURN_IF_ERROR(net::CheckStaysPut(
        flags.daemon.config, net::Identity::Coordinator(), endpoint,
        flags.daemon.Override(next.cluster.coordinator)));
    observer.Configure(std::move(next));
    return absl::OkStatus();
  };
  options.reload = [&] { return net::LogReload(reload()); };
  PUSHSUM_ASSIGN_OR_RETURN(const auto dashboard,
                           StartDashboard(flags, security, observer));
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto metrics, net::ServeMetrics(endpoint.metrics, security, [&] {
        const Observer::StatusPtr status = observer.Fresh();
        return status ? net::FormatMetrics(*status) : "";
      }));
  PUSHSUM_ASSIGN_OR_RETURN(const auto server, net::Server::Start(options));
  Log(Level::kInfo, "listening", "listening on ", server->address());

  net::ServeUntilStopped(security, options.reload);
  observer.Stop();
  return absl::OkStatus();
}

}  // namespace

int Main(int argc, char** argv) {
  const ProgramInfo info = {
      "pushsum-coordinator",
      "Watches a cluster: collects its estimates, judges whether it has "
      "converged, and serves a dashboard. The agents do not need it.",
      "pushsum-coordinator --config cluster.yaml\n"
      "pushsum-coordinator --config cluster.yaml --listen 0.0.0.0:7300 --tls "
      "certs --dashboard off"};
  CoordinatorFlags flags;
  return RunProgram(info, argc, argv, [&](Command& command) {
    flags.daemon.AddTo(command);
    command.Option("--dashboard HOST:PORT", flags.dashboard.listen,
                   "Where to serve the dashboard, or off; by default "
                   "127.0.0.1:7380");
    command.Repeated("--dashboard-url URL", flags.dashboard.public_urls,
                     "Where a reverse proxy serves the dashboard; may be "
                     "repeated");
    command.Option("--token-file FILE", flags.dashboard.token_file,
                   "Holds the token that the dashboard's controls ask for");
    command.Action([&] { return ForSupervisor(RunCoordinator(flags)); });
  });
}

}  // namespace pushsum::coordinator
