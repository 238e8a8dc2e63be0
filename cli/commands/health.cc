// pushsum health.

#include <unistd.h>

#include <memory>

#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/text/names.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "grpc/health/v1/health.grpc.pb.h"

namespace pushsum::cli {
namespace {

struct HealthFlags {
  std::string address = net::kDefaultCoordinator;
  std::string agent;
  bool proxy = false;
  std::string tls_dir;
  Duration timeout = std::chrono::seconds(2);
  bool json = false;
};

// A certificate is for one spelling of an id's accents. Where the folder has
// it, that spelling is taken.
net::Identity CertifiedAgent(const HealthFlags& flags) {
  for (const std::string& id : {flags.agent, config::Composed(flags.agent),
                                config::Decomposed(flags.agent)}) {
    net::Identity agent = net::Identity::Agent(id);
    const std::string path = flags.tls_dir + "/" + agent.FileStem() + ".crt";
    if (access(path.c_str(), F_OK) == 0) return agent;
  }
  return net::Identity::Agent(flags.agent);
}

absl::Status CheckHealth(const HealthFlags& flags) {
  namespace health = grpc::health::v1;
  PUSHSUM_RETURN_IF_ERROR(config::ParseHostPort(flags.address).status());
  const net::Destination program{flags.address,
                                 !flags.agent.empty() ? CertifiedAgent(flags)
                                 : flags.proxy        ? net::Identity::Proxy()
                                               : net::Identity::Coordinator()};
  // A container has no key but its own.
  const bool is_operator =
      access((flags.tls_dir + "/operator.key").c_str(), F_OK) == 0;
  PUSHSUM_ASSIGN_OR_RETURN(
      const net::Security security,
      net::Security::Load(
          {.tls_dir = flags.tls_dir},
          is_operator ? net::Identity::Operator() : program.identity));
  PUSHSUM_ASSIGN_OR_RETURN(
      const health::HealthCheckResponse reply,
      Client({"", net::Identity::Coordinator()}, security)
          .Call(program, &health::Health::Stub::Check,
                health::HealthCheckRequest(), flags.timeout));
  if (reply.status() != health::HealthCheckResponse::SERVING) {
    return absl::UnavailableError(flags.address + " is not serving");
  }
  Print(flags.json ? "{\"status\":\"serving\"}\n" : "serving\n");
  return absl::OkStatus();
}

}  // namespace

void AddHealth(Command& program) {
  Command command = program.Sub(
      "health", "Ask one program whether it is serving, as a health check does",
      "pushsum health\npushsum health 127.0.0.1:7400 --agent north --tls "
      "certs");
  auto flags = std::make_shared<HealthFlags>();
  command.Argument("ADDRESS", flags->address,
                   "HOST:PORT; by default the local coordinator's",
                   /*required=*/false);
  command.Option("--agent ID", flags->agent,
                 "Expect this agent at the address (needed with --tls)");
  command.Flag("--proxy", flags->proxy,
               "Expect the proxy at the address (needed with --tls)");
  command.Option(
      "--tls DIR", flags->tls_dir,
      "The folder with the operator's certificate, or the program's own");
  command.FromEnvironment("--tls", "PUSHSUM_TLS");
  command.Option("--timeout DURATION", flags->timeout,
                 "Give up after this long");
  command.Flag("--json", flags->json, "Print one JSON object");
  command.Action([=] { return CheckHealth(*flags); });
}

}  // namespace pushsum::cli
