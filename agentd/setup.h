// Everything that one agent takes from its flags and the cluster file.

#ifndef PUSHSUM_AGENTD_SETUP_H_
#define PUSHSUM_AGENTD_SETUP_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "agentd/input/file_watch.h"
#include "agentd/input/sensors.h"
#include "config/table/named_input.h"
#include "config/task/make_task.h"
#include "core/member/member.h"
#include "net/daemon/daemon.h"
#include "net/push/transport.h"
#include "net/push/udp/reader.h"
#include "runtime/files.h"

namespace pushsum::agentd {

struct AgentFlags {
  net::DaemonFlags daemon;
  std::string id;
  // Set but empty for an agent that starts without one.
  std::optional<config::NamedInput> input;
  std::string input_file;
  std::string data;
  std::optional<uint64_t> features;
  std::vector<std::string> classes;
  std::string state_dir;
};

// What a reload compares, to decide how much of the present life can stay.
struct Likeness {
  // If this is the same, so is the meaning of an answer.
  std::string question;
  // If these are the same too, there is no need for a new life.
  std::string signature;
  std::vector<net::Route> routes;
  std::vector<net::DatagramReader::InLink> in_links;

  bool operator==(const Likeness&) const = default;
};

struct Setup {
  std::string cluster;
  std::string task_line;  // Compared with that of every message.
  std::vector<std::string> ids;
  bool through_proxy = false;
  // Whether a link that holds pushes up is most likely TCP losing packets.
  bool stalls_mean_loss = false;
  config::Endpoint endpoint;
  std::vector<net::Route> routes;  // To each recipient, or to the proxy.
  bool on_udp = false;
  std::vector<net::DatagramReader::InLink> in_links;  // On UDP.
  Descriptor udp_socket;  // For the daemon to open, when the node has none yet.
  MemberOptions options;
  std::unique_ptr<Task> task;
  Likeness likeness;

  std::vector<FileWatch> files;
  // For each file, why it gave no input at the start.
  std::vector<absl::Status> file_troubles;
  // For a summary alone, with a reading of each file.
  std::optional<Sensors> sensors;
  std::vector<FileReading> first_readings;
  // Set for an agent of an average that has no input, and cannot tell how long
  // the others' are. It makes the task again for another length.
  std::function<std::unique_ptr<Task>(size_t dimension)> resize;
};

// kNotFound if the file is good but does not list this agent.
absl::StatusOr<Setup> LoadSetup(const AgentFlags& flags,
                                const net::Security& security);

// The part of that which makes the task, and opens the input files. It leaves
// the cluster without this agent's files.
absl::Status SetUpTask(config::Cluster& cluster, uint32_t self,
                       const config::CostDialer& dial, Setup& setup);

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_SETUP_H_
