// What the three daemons have in common: flags, start-up and signals.

#ifndef PUSHSUM_NET_DAEMON_H_
#define PUSHSUM_NET_DAEMON_H_

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "net/command.h"
#include "net/log.h"
#include "net/security.h"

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

// Keeps SIGINT, SIGTERM, SIGHUP and SIGCHLD for WaitForSignal. Call before any
// thread starts.
void HoldSignals();

// One of the held signals, or 0 if none came in time.
int WaitForSignal(Duration timeout);

// In a daemon's environment, this says that its standard input will end once
// all that are being started with it listen.
inline constexpr char kHoldVariable[] = "PUSHSUM_HOLD";

// Waits for that, if the variable is set. Agents that began one by one would
// converge again for each newcomer, and leave the rest no CPU to start with.
void AwaitStartSignal();

// Lets the process open as many files as it is allowed to.
void RaiseFileLimit();

// Buffers for messages come and go, and glibc would hand their pages back to
// the kernel and fault them in again thousands of times a second.
void KeepFreedMemory();

// Logs how a reload went, and passes the status on.
absl::Status LogReload(absl::Status status);

// Returns on SIGINT or SIGTERM. Until then, reloads on SIGHUP and does any
// chores, which say when they are next due, and warns as the certificate nears
// its end.
void ServeUntilStopped(const Security& security,
                       const std::function<absl::Status()>& reload,
                       const std::function<Duration()>& chores = {});

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_DAEMON_H_
