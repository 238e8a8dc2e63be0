// A cluster file, validated, as plain structs.

#ifndef PUSHSUM_CONFIG_CLUSTER_H_
#define PUSHSUM_CONFIG_CLUSTER_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "config/sensors.h"
#include "config/task_config.h"
#include "core/faults.h"
#include "core/graph.h"
#include "core/protocol.h"

namespace pushsum::config {

// Where a program is found. Each is HOST:PORT, or empty if the file is silent.
struct Endpoint {
  std::string address;  // What the cluster's other programs dial.
  std::string listen;   // What it binds.
  std::string control;  // What operators dial, where `address` is private.
  std::string metrics;  // Where it serves Prometheus metrics.
};

struct AgentConfig {
  std::string id;
  // Empty where the input stays out of the shared file. In a summary it has a
  // number or kNoReading for each field.
  std::vector<double> input;
  // A file that holds the input and that the agent watches for changes.
  std::string input_file;
  std::vector<FieldFile> field_files;
  Presence presence = Presence::kCounts;
  double weight = 1;
  Endpoint endpoint;
  LocalProblem problem;
};

struct FaultPlan {
  uint64_t seed = 1;
  Faults general;
  // Each link's own entry, from `faults.links` or an edge list's loss column.
  std::map<Link, Faults> links;

  Faults For(Link link) const {
    const auto own = links.find(link);
    return own == links.end() ? general : general.With(own->second);
  }
};

// What carries the pushes. Control and status are always on gRPC.
enum class TransportKind : uint8_t { kGrpc, kUdp };

// Nothing tells the sender of a datagram to slow down, so it always has a
// limit.
inline constexpr double kDefaultUdpBandwidth = 50e6;

// Paths in here are absolute.
struct Cluster {
  uint64_t seed() const { return faults ? faults->seed : FaultPlan().seed; }
  bool on_udp() const { return transport == TransportKind::kUdp; }
  std::optional<double> bandwidth_in_force() const {
    return on_udp() ? bandwidth.value_or(kDefaultUdpBandwidth) : bandwidth;
  }

  std::string path;  // The cluster file as the user named it, for messages.
  std::string name = "pushsum";
  std::vector<AgentConfig> agents;
  // Sorted, without repeats or self-loops, and strongly connected.
  std::vector<Link> links;
  Protocol protocol = {.give_up_early = true};
  TransportKind transport = TransportKind::kGrpc;
  // The most that one agent sends, in bits a second.
  std::optional<double> bandwidth;
  TaskConfig task;
  // When present, links run through the proxy.
  std::optional<FaultPlan> faults;
  Endpoint proxy;
  Endpoint coordinator;
  std::string dashboard;  // HOST:PORT or "off", from `coordinator.dashboard`.
  // Warnings about rows that were read as data, but could be headers.
  std::vector<std::string> doubts;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_CLUSTER_H_
