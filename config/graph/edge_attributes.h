// networkx ends each row of an edge list with a Python dictionary, as in
// `a b {'loss': 0.3, 'kind': 'radio'}`.

#ifndef PUSHSUM_CONFIG_GRAPH_EDGE_ATTRIBUTES_H_
#define PUSHSUM_CONFIG_GRAPH_EDGE_ATTRIBUTES_H_

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"

namespace pushsum::config {

struct BareEdges {
  // The same lines, less their dictionaries.
  std::string text;
  // The attribute `loss` of each line that has it. Lines count from 1.
  absl::flat_hash_map<size_t, double> losses;
};

// Whether the first row ends with such a dictionary.
bool HasEdgeAttributes(std::string_view text);

absl::StatusOr<BareEdges> TakeEdgeAttributes(std::string_view text,
                                             std::string_view path);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_GRAPH_EDGE_ATTRIBUTES_H_
