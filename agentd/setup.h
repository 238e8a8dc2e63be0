// Everything that one agent takes from its flags and the cluster file.

#ifndef PUSHSUM_AGENTD_SETUP_H_
#define PUSHSUM_AGENTD_SETUP_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/member/member.h"
#include "net/daemon/daemon.h"
#include "net/push/transport.h"
#include "net/push/udp/reader.h"
#include "runtime/files.h"

namespace pushsum::agentd {

struct AgentFlags {
  net::DaemonFlags daemon;
  std::string id;
  std::vector<double> input;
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
  std::string input_file;
  std::vector<net::Route> routes;  // To each recipient, or to the proxy.
  bool on_udp = false;
  std::vector<net::DatagramReader::InLink> in_links;  // On UDP.
  Descriptor udp_socket;  // For the daemon to open, when the node has none yet.
  MemberOptions options;
  std::unique_ptr<Task> task;
  Likeness likeness;
};

// kNotFound if the file is good but does not list this agent.
absl::StatusOr<Setup> LoadSetup(const AgentFlags& flags,
                                const net::Security& security);

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_SETUP_H_
