// ReadTopologyFile: from a file's nodes and edges to agents and links.

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "config/file/topology_section.h"
#include "config/graph/graph_file.h"
#include "config/text/limits.h"
#include "config/text/names.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

using NodeName = std::string GraphFile::Node::*;

absl::Status CheckLabels(const GraphFile& graph, std::string_view path) {
  absl::flat_hash_set<std::string> labels;
  for (const GraphFile::Node& node : graph.nodes) {
    if (CheckId(node.label).ok() && labels.insert(Composed(node.label)).second)
      continue;
    return Place{path, node.line}.Error(
        "the label ", Quoted(node.label), " is missing, repeated or unfit to ",
        "name an agent; change it, or write `names: id`");
  }
  return absl::OkStatus();
}

// How many nodes the rest of the cluster file knows by this name.
size_t KnownNodes(const GraphFile& graph, NodeName name,
                  const InputTable& inputs, const Roster& roster) {
  absl::flat_hash_set<std::string> input_ids;
  for (const InputRow& row : inputs.rows) input_ids.insert(Composed(row.id));
  return std::ranges::count_if(graph.nodes, [&](const GraphFile::Node& node) {
    return roster.Find(node.*name) || input_ids.contains(Composed(node.*name));
  });
}

absl::StatusOr<NodeName> ChooseNodeName(const Yaml* choice,
                                        const GraphFile& graph,
                                        std::string_view path,
                                        const InputTable& inputs,
                                        const Roster& roster) {
  constexpr NodeName kId = &GraphFile::Node::id;
  constexpr NodeName kLabel = &GraphFile::Node::label;
  if (choice) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t by_label,
                             choice->Choice({"id", "label"}));
    if (!by_label) return kId;
    PUSHSUM_RETURN_IF_ERROR(CheckLabels(graph, path));
    return kLabel;
  }
  const bool by_label = CheckLabels(graph, path).ok() &&
                        KnownNodes(graph, kLabel, inputs, roster) >=
                            KnownNodes(graph, kId, inputs, roster);
  return by_label ? kLabel : kId;
}

// Of parallel edges, traffic takes the best.
absl::Status RecordLoss(const GraphFile& graph, Link link, double loss,
                        Cluster& cluster) {
  if (link.from == link.to) return absl::OkStatus();
  if (!cluster.faults) cluster.faults.emplace();
  std::optional<double>& known = cluster.faults->links[link].loss;
  if (known && *known != loss && !graph.parallel_edges) {
    return Invalid(LinkText(cluster, link), " already has the loss ",
                   FormatNumber(*known), "; keep one of its rows");
  }
  known = std::min(known.value_or(1), loss);
  return absl::OkStatus();
}

absl::Status AddFileLinks(const GraphFile& graph, std::string_view path,
                          const std::vector<uint32_t>& agent_of_node,
                          bool all_two_way, Cluster& cluster) {
  for (const GraphFile::Edge& edge : graph.edges) {
    Link link{agent_of_node[edge.from], agent_of_node[edge.to]};
    for (int ways = edge.two_way || all_two_way ? 2 : 1; ways > 0; --ways) {
      cluster.links.push_back(link);
      if (edge.loss) {
        const Place place{path, edge.line};
        PUSHSUM_RETURN_IF_ERROR(
            place.Locate(RecordLoss(graph, link, *edge.loss, cluster)));
      }
      std::swap(link.from, link.to);
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadTopologyFile(const Yaml& topology, const InputTable& inputs,
                              Roster& roster, Cluster& cluster) {
  const Yaml& file = *topology.Find("file");
  bool two_way = false;
  if (const Yaml* value = topology.Find("two-way")) {
    PUSHSUM_ASSIGN_OR_RETURN(two_way, value->Bool());
  }
  PUSHSUM_ASSIGN_OR_RETURN(const std::string path, file.Path());
  PUSHSUM_ASSIGN_OR_RETURN(
      std::string bytes,
      file.place().Locate(ReadBytes(path, kMaxTopologyFileBytes)));
  PUSHSUM_ASSIGN_OR_RETURN(const GraphFile graph,
                           ParseGraphFile(std::move(bytes), path));
  PUSHSUM_ASSIGN_OR_RETURN(
      const NodeName name,
      ChooseNodeName(topology.Find("names"), graph, path, inputs, roster));
  if (!graph.doubt.empty()) {
    // The row is no link if its sender, the first node, can be no agent.
    const bool heard = two_way || std::ranges::count(graph.edges, 0U,
                                                     &GraphFile::Edge::to) > 0;
    if (!heard || (roster.closed() && !roster.Find("0"))) {
      return Invalid(graph.doubt);
    }
    cluster.doubts.push_back(graph.doubt);
  }
  std::vector<uint32_t> agent_of_node;
  for (const GraphFile::Node& node : graph.nodes) {
    const Place place{path, node.line};
    PUSHSUM_ASSIGN_OR_RETURN(agent_of_node.emplace_back(),
                             place.Locate(roster.Resolve(node.*name)));
  }
  return AddFileLinks(graph, path, agent_of_node, two_way, cluster);
}

}  // namespace pushsum::config
