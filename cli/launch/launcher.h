// A whole cluster as processes on this machine.

#ifndef PUSHSUM_CLI_LAUNCH_LAUNCHER_H_
#define PUSHSUM_CLI_LAUNCH_LAUNCHER_H_

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "cli/launch/children.h"
#include "config/cluster.h"
#include "net/daemon/addresses.h"
#include "net/port.h"
#include "net/tls/identity.h"
#include "runtime/command.h"
#include "runtime/log.h"

namespace pushsum::cli {

struct LaunchFlags {
  std::string file;
  std::string tls_dir;
  LogOptions log{.level = Level::kWarning};

  // A cluster that stays is given metrics, a dashboard, those addresses of its
  // file that are on loopback, and the usual ports where they are free.
  // Otherwise any ports will do.
  bool stays = false;
  std::string coordinator;
  std::string dashboard;
  std::vector<std::string> dashboard_urls;
  std::string token_file;
  std::string state_dir;

  void AddTo(Command& command);
};

// Use on the main thread alone. Its processes stop when it goes.
class Launcher {
 public:
  // `own_address` is where this process answers Admin.Reload, if it does.
  explicit Launcher(LaunchFlags flags, std::string own_address = "");
  ~Launcher();

  // Reads the cluster file, starts whatever is new in it, and waits until that
  // listens. Agents that were started before are left as they are, dead or
  // alive.
  absl::Status Launch();

  const config::Cluster& cluster() const { return cluster_; }
  const net::AddressBook& book() const { return book_; }
  Children& children() { return children_; }

 private:
  struct Plan {
    net::Identity identity;
    std::string address;
  };

  absl::StatusOr<std::string> Reserve(const std::string& wanted);
  absl::Status Place(const net::Identity& identity,
                     const config::Endpoint& wanted, const std::string& usual,
                     config::Endpoint& endpoint, std::vector<Plan>& plans);
  absl::Status PlaceCoordinator(const config::Cluster& cluster,
                                std::vector<Plan>& plans);
  absl::StatusOr<std::vector<Plan>> PlaceAll(const config::Cluster& cluster);
  absl::Status WriteBook();
  std::vector<std::string> CommandLine(const net::Identity& identity) const;
  absl::Status AwaitListening(const Plan& plan);

  const LaunchFlags flags_;
  config::Cluster cluster_;
  net::AddressBook book_;
  bool usual_ports_ = false;
  std::set<std::string> named_ports_;  // By the cluster file.
  std::filesystem::path folder_;
  std::map<std::string, Descriptor> reserved_;
  Children children_;
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_LAUNCH_LAUNCHER_H_
