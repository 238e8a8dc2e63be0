// Where each program of a cluster listens and is dialled.

#ifndef PUSHSUM_NET_DAEMON_ADDRESSES_H_
#define PUSHSUM_NET_DAEMON_ADDRESSES_H_

#include <map>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::net {

inline constexpr char kDefaultCoordinator[] = "127.0.0.1:7300";
inline constexpr char kDefaultProxy[] = "127.0.0.1:7301";
inline constexpr char kDefaultDashboard[] = "127.0.0.1:7380";
inline constexpr int kFirstAgentPort = 7400;

// That of the k-th agent of the file, from 0.
inline std::string DefaultAgentAddress(size_t k) {
  return "127.0.0.1:" + std::to_string(kFirstAgentPort + k);
}

// What `pushsum run` and `pushsum up` add to the cluster file, in a JSON file
// that the programs read with --addresses: the ports that they chose, and what
// they found in the pooled data.
struct AddressBook {
  std::map<std::string, config::Endpoint> agents;  // Address and metrics.
  config::Endpoint proxy;
  config::Endpoint coordinator;
  std::string dashboard;  // Empty for none.
  std::string launcher;
  std::optional<size_t> features;
  std::vector<std::string> classes;

  std::string ToJson() const;
};

struct Deployment {
  // Every endpoint has its address, listen and control.
  config::Cluster cluster;
  std::string launcher;
};

// Reads the cluster file and, unless its path is empty, the address book.
absl::StatusOr<Deployment> LoadDeployment(const std::string& config_path,
                                          const std::string& book_path);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_DAEMON_ADDRESSES_H_
