#include "cli/compose/neighbour_table.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <fstream>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"

namespace pushsum::cli {
namespace {

size_t NeighbourTableSize() {
  // Linux's default, since the setting does not show inside a container.
  constexpr size_t kDefault = 1024;
  std::ifstream setting("/proc/sys/net/ipv4/neigh/default/gc_thresh3");
  size_t size = 0;
  return setting >> size ? size : kDefault;
}

size_t LinkedPairs(const config::Cluster& cluster) {
  std::set<std::pair<uint32_t, uint32_t>> pairs;
  for (const Link& link : cluster.links)
    pairs.insert(std::minmax(link.from, link.to));
  return pairs.size();
}

size_t NeighbourEntries(const config::Cluster& cluster) {
  const size_t agents = cluster.agents.size();
  // The coordinator polls every agent, and the host reaches every container
  // through its published port.
  const size_t watching = agents + (agents + 1);
  // The proxy talks to every agent, the dashboard and the host.
  const size_t pushing = cluster.faults ? agents + 2 : LinkedPairs(cluster);
  return 2 * (watching + pushing);
}

}  // namespace

std::string NeighbourTableWarning(const config::Cluster& cluster) {
  const size_t entries = NeighbourEntries(cluster);
  const size_t size = NeighbourTableSize();
  if (entries <= size) return "";
  // The kernel starts to evict entries at gc_thresh2.
  const size_t enough = std::bit_ceil(entries);
  return absl::StrCat(
      "these containers need up to ", entries,
      " entries in the kernel's neighbour table, which holds ", size,
      ", so some would not reach each other. Before you start them, run:\n"
      "  sudo sysctl -w net.ipv4.neigh.default.gc_thresh2=",
      enough, " net.ipv4.neigh.default.gc_thresh3=", 2 * enough);
}

}  // namespace pushsum::cli
