// What a dispatch needs of a MATPOWER case.

#ifndef PUSHSUM_CONFIG_MATPOWER_GRID_H_
#define PUSHSUM_CONFIG_MATPOWER_GRID_H_

#include <cstddef>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"

namespace pushsum::config {

// Whatever is out of service, or attached to an isolated bus, is left out.
struct PowerGrid {
  // Named `bus1` and so on, each with its demand and generators.
  std::vector<AgentConfig> buses;
  // Branches and DC lines, each pair of buses once. They join all the buses.
  std::vector<Link> lines;
  size_t generators = 0;
  size_t generators_left_out = 0;
};

// Takes decoded text.
absl::StatusOr<PowerGrid> ParsePowerGrid(std::string_view text,
                                         std::string_view path);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_MATPOWER_GRID_H_
