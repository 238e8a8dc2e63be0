// An edge list, GraphML or GML file is refused by name, or is consistent.

#include "config/graph/graph_file.h"
#include "tests/fuzz/require.h"

namespace pushsum::config {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string bytes(data, data + size);
  const absl::StatusOr<GraphFile> graph = ParseGraphFile(bytes, "f");
  if (!graph.ok()) {
    Require(graph.status().message().substr(0, 2) == "f:", "names the file");
    return 0;
  }
  for (const GraphFile::Edge& edge : graph->edges) {
    Require(edge.from < graph->nodes.size() && edge.to < graph->nodes.size(),
            "edges join nodes");
    Require(edge.loss.value_or(0) >= 0 && edge.loss.value_or(0) <= 1,
            "a loss is a probability");
  }
  return 0;
}

}  // namespace pushsum::config
