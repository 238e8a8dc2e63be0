// A cluster as containers: what each one runs, is given and publishes.

#ifndef PUSHSUM_CLI_COMPOSE_PLAN_H_
#define PUSHSUM_CLI_COMPOSE_PLAN_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "net/tls/identity.h"

namespace pushsum::cli {

// Where a container finds the cluster file, its own files and its state.
inline constexpr char kSharedMount[] = "/etc/pushsum/shared";
inline constexpr char kOwnMount[] = "/etc/pushsum/own";
inline constexpr char kStateMount[] = "/var/lib/pushsum";
// The image's user and group.
inline constexpr int kImageUser = 65532;

struct ComposeOptions {
  bool swarm = false;
  bool tls = false;
  // Gives the coordinator what its dashboard needs to change faults.
  bool controls = false;
  // The coordinator's port on the host. The other ports are at fixed offsets
  // from it.
  uint64_t base_port = 7300;
  std::string image;  // Empty for $PUSHSUM_IMAGE, or else "pushsum".
  // The source tree to build the image from, relative to the output folder.
  std::string build;
  // The owner of the keys, who must be the user in the containers.
  int user = kImageUser;
};

struct ContainerFile {
  std::string bytes;
  // Only its owner may read it.
  bool is_key = false;
};

struct Container {
  struct Port {
    uint64_t host;
    uint64_t inside;
  };

  net::Identity identity;
  // The service's name, which is also its host name on the cluster's network.
  std::string name;
  // Each line holds a flag with its value.
  std::vector<std::vector<std::string>> command;
  std::vector<std::string> health_check;
  std::vector<Port> ports;
  // What no other container sees, by name in kOwnMount.
  std::map<std::string, ContainerFile> files;
  // It dials a name that is not one of the cluster's.
  bool dials_out = false;
};

struct ContainerPlan {
  // The cluster file that all share, with no agent's input or data in it.
  std::string shared_cluster;
  // The coordinator, the proxy if there is one, and the agents.
  std::vector<Container> containers;
};

// Reads every agent's input and data. Certificates and the dashboard's token
// are named in the commands, but left for the caller to add to the files.
absl::StatusOr<ContainerPlan> PlanContainers(config::Cluster cluster,
                                             const ComposeOptions& options);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_COMPOSE_PLAN_H_
