#include "net/daemon/daemon.h"

#include <csignal>
#include <map>

#include "config/text/errors.h"
#include "config/text/values.h"
#include "net/rpc/channel.h"
#include "runtime/process.h"
#include "runtime/supervisor.h"

namespace pushsum::net {
namespace {

template <typename Value>
auto Choosing(Value& value, std::map<std::string, Value, std::less<>> choices) {
  return [&value, choices = std::move(choices)](std::string_view text) {
    if (const auto found = choices.find(text); found != choices.end()) {
      value = found->second;
      return absl::OkStatus();
    }
    std::string problem =
        absl::StrCat("'", std::string(text), "' is not one of");
    for (const auto& choice : choices)
      absl::StrAppend(&problem, " ", choice.first);
    return absl::InvalidArgumentError(problem);
  };
}

}  // namespace

void AddLogFlags(Command& command, LogOptions& options) {
  command.Parsed("--log-level LEVEL",
                 Choosing<Level>(options.level, {{"debug", Level::kDebug},
                                                 {"info", Level::kInfo},
                                                 {"warning", Level::kWarning},
                                                 {"error", Level::kError}}),
                 "debug, info, warning or error", LevelName(options.level));
  command.Parsed(
      "--log-format FORMAT",
      Choosing<bool>(options.json, {{"text", false}, {"json", true}}),
      "text or json", "text");
}

void DaemonFlags::AddTo(Command& command) {
  command.Option("--config FILE", config, "The cluster file",
                 /*required=*/true);
  command.Option("--listen HOST:PORT", listen,
                 "Where to listen; by default loopback, at the file's port");
  command.Option("--metrics HOST:PORT", metrics,
                 "Where to serve Prometheus metrics");
  command.Option("--tls DIR", security.tls_dir,
                 "Use mutual TLS, with the certificates in this folder");
  command.Flag("--insecure", security.insecure,
               "Allow listening beyond loopback without TLS");
  command.Option("--addresses FILE", addresses,
                 "The address book of a cluster that `pushsum up` started");
  AddLogFlags(command, log);
}

config::Endpoint DaemonFlags::Override(config::Endpoint endpoint) const {
  if (!listen.empty()) endpoint.listen = listen;
  if (!metrics.empty()) endpoint.metrics = metrics;
  return endpoint;
}

absl::StatusOr<Security> PrepareDaemon(const DaemonFlags& flags,
                                       const Identity& self) {
  LogOptions log = flags.log;
  log.source =
      self.role == Identity::Role::kAgent ? self.Describe() : self.FileStem();
  ConfigureLog(log);
  AdoptGrpcLog();
  HoldSignals();
  RaiseFileLimit();
  KeepFreedMemory();
  return Security::Load(flags.security, self);
}

absl::Status CheckStaysPut(const std::string& path, const Identity& self,
                           const config::Endpoint& now,
                           const config::Endpoint& next) {
  if (next.listen == now.listen) return absl::OkStatus();
  return config::Place{path}.Error(
      self.Describe(), " would move from ", now.listen, " to ", next.listen,
      "; restart it, or give it an `address` that stays");
}

absl::Status LogReload(absl::Status status) {
  if (status.ok()) {
    Log(Level::kInfo, "reloaded", "reloaded the cluster file");
  } else {
    Log(Level::kError, "reload_failed",
        "the old cluster file stays in force: ", status.message());
  }
  NotifyStatus(
      status.ok() ? ""
                  : absl::StrCat("the last reload failed: ", status.message()));
  return status;
}

void ServeUntilStopped(const Security& security,
                       const std::function<absl::Status()>& reload,
                       const std::function<Duration()>& chores) {
  NotifyReady();
  while (true) {
    const int signal = WaitForSignal(chores ? chores() : std::chrono::hours(1));
    if (signal == SIGINT || signal == SIGTERM) break;
    if (signal == SIGHUP) {
      const absl::Status renewed = security.Renew();
      (renewed.ok() ? reload() : LogReload(renewed)).IgnoreError();
    }
    security.LogExpiry();
  }
  NotifyStopping();
  Log(Level::kInfo, "stopping", "stopping");
}

}  // namespace pushsum::net
