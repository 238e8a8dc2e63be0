// Topology files: edge lists, GraphML and GML.

#ifndef PUSHSUM_CONFIG_GRAPH_GRAPH_FILE_H_
#define PUSHSUM_CONFIG_GRAPH_GRAPH_FILE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "config/text/errors.h"

namespace pushsum::config {

// A graph as its file has it, parallel edges and self-loops included.
struct GraphFile {
  struct Node {
    std::string id;
    std::string label;  // May be empty or repeated.
    uint32_t line = 0;
  };
  struct Edge {
    uint32_t from = 0;  // Indexes into `nodes`.
    uint32_t to = 0;
    uint32_t line = 0;
    bool two_way = false;
    std::optional<double> loss;
  };

  std::vector<Node> nodes;
  std::vector<Edge> edges;
  // False in an edge list, where a link given twice is a slip.
  bool parallel_edges = true;
  // A warning if an edge list's first row, read as a link, could be a header.
  std::string doubt;
};

// Tells the format from the content, whatever the file is called.
absl::StatusOr<GraphFile> ParseGraphFile(std::string bytes,
                                         const std::string& path);

// These take decoded text.
absl::StatusOr<GraphFile> ParseEdgeList(std::string_view text,
                                        const std::string& path);
absl::StatusOr<GraphFile> ParseGraphMl(std::string_view text,
                                       const std::string& path);
absl::StatusOr<GraphFile> ParseGml(std::string_view text,
                                   const std::string& path);

// What the three readers share: nodes by id, and the limits.
class GraphFileBuilder {
 public:
  // Refuses an id that is already there.
  absl::Status AddNode(std::string_view id, std::string_view label,
                       Place place);
  bool HasNode(std::string_view id) const {
    return index_.contains(ToAbsl(id));
  }

  // Both ends must have been added.
  absl::Status AddEdge(std::string_view from, std::string_view to, bool two_way,
                       std::optional<double> loss, Place place);

  absl::StatusOr<GraphFile> Finish(std::string_view path) &&;

 private:
  GraphFile graph_;
  absl::flat_hash_map<std::string, uint32_t> index_;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_GRAPH_GRAPH_FILE_H_
