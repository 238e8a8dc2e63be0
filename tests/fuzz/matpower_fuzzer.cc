// A MATPOWER case is refused by name, or gives a cluster file that can be read.

#include "config/file/grid_writer.h"
#include "config/file/reader.h"
#include "tests/fuzz/require.h"

namespace pushsum::config {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::StatusOr<PowerGrid> grid =
      ParsePowerGrid(std::string(data, data + size), "f");
  if (!grid.ok()) {
    Require(grid.status().message().substr(0, 2) == "f:", "names the file");
    return 0;
  }
  const absl::StatusOr<Cluster> cluster =
      ParseCluster(WritePowerGrid(*grid), "c");
  Require(cluster.ok(), cluster.status().ToString());
  for (size_t i = 0; i < grid->buses.size(); ++i) {
    Require(cluster->agents[i].problem.generators ==
                grid->buses[i].problem.generators,
            "the generators are read back");
  }
  return 0;
}

}  // namespace pushsum::config
