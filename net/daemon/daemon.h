// What the three daemons have in common: flags, start-up and signals.

#ifndef PUSHSUM_NET_DAEMON_DAEMON_H_
#define PUSHSUM_NET_DAEMON_DAEMON_H_

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "net/tls/security.h"
#include "runtime/command.h"
#include "runtime/log.h"

namespace pushsum::net {

struct DaemonFlags {
  std::string config;
  std::string addresses;
  std::string listen;
  std::string metrics;
  SecurityOptions security;
  LogOptions log;

  void AddTo(Command& command);

  // The endpoint, with what the flags replace.
  config::Endpoint Override(config::Endpoint endpoint) const;
};

// --log-level and --log-format.
void AddLogFlags(Command& command, LogOptions& options);

// Sets up logs, signals and keys. Call before any thread starts.
absl::StatusOr<Security> PrepareDaemon(const DaemonFlags& flags,
                                       const Identity& self);

// Refuses a reload of `path` that would move a program, which cannot follow.
absl::Status CheckStaysPut(const std::string& path, const Identity& self,
                           const config::Endpoint& now,
                           const config::Endpoint& next);

// Logs how a reload went, and passes the status on.
absl::Status LogReload(absl::Status status);

// Returns on SIGINT or SIGTERM. Until then, reloads on SIGHUP and does any
// chores, which say when they are next due, and warns as the certificate nears
// its end.
void ServeUntilStopped(const Security& security,
                       const std::function<absl::Status()>& reload,
                       const std::function<Duration()>& chores = {});

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_DAEMON_DAEMON_H_
