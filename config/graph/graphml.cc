// ParseGraphMl. pugixml expands no entities that a document defines and fetches
// nothing, so a file cannot grow or reach out.

#include <algorithm>
#include <pugixml.hpp>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "config/graph/graph_file.h"
#include "config/table/table.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// The <key> elements that declare one attribute. networkx writes two when some
// values are whole numbers and others are not.
class GraphMlAttribute {
 public:
  GraphMlAttribute(pugi::xml_node root, std::string_view owner,
                   std::string_view name) {
    for (pugi::xml_node key : root.children("key")) {
      const std::string_view scope = key.attribute("for").as_string("all");
      if (ColumnName(key.attribute("attr.name").value()) != name ||
          (scope != owner && scope != "all")) {
        continue;
      }
      ids_.insert(key.attribute("id").value());
      if (key.child("default")) fallback_ = key.child("default");
    }
  }

  // The element that holds the value, or an empty one.
  pugi::xml_node Of(pugi::xml_node element) const {
    for (pugi::xml_node data : element.children("data")) {
      if (ids_.contains(data.attribute("key").value())) return data;
    }
    return fallback_;
  }

 private:
  absl::flat_hash_set<std::string> ids_;
  pugi::xml_node fallback_;
};

class GraphMlReader {
 public:
  GraphMlReader(std::string_view text, std::string_view path)
      : text_(text), place_{path, 1} {}

  absl::StatusOr<GraphFile> Read(pugi::xml_node root) && {
    const pugi::xml_node graph = root.child("graph");
    if (!graph) {
      return place_.Error("there is no <graph> inside <graphml>; export the ",
                          "network as GraphML");
    }
    if (const pugi::xml_node second = graph.next_sibling("graph")) {
      return PlaceOf(second).Error("a second graph starts here; keep one");
    }
    if (const pugi::xml_node hyperedge = graph.child("hyperedge")) {
      return PlaceOf(hyperedge).Error("a link has two ends; use <edge>");
    }
    const GraphMlAttribute label(root, "node", "label");
    for (pugi::xml_node node : graph.children("node")) {
      PUSHSUM_RETURN_IF_ERROR(ReadNode(node, label));
    }
    const std::string_view kind = graph.attribute("edgedefault").value();
    if (kind != "directed" && kind != "undirected") {
      return PlaceOf(graph).Error("the graph does not say which way links go; ",
                                  "set edgedefault to directed or undirected");
    }
    const GraphMlAttribute loss(root, "edge", "loss");
    for (pugi::xml_node edge : graph.children("edge")) {
      PUSHSUM_RETURN_IF_ERROR(ReadEdge(edge, kind == "directed", loss));
    }
    return std::move(builder_).Finish(place_.file);
  }

 private:
  // Counts on from the last element asked about, which is nearly always before.
  Place PlaceOf(pugi::xml_node element) {
    const size_t offset =
        std::min<size_t>(element.offset_debug(), text_.size());
    if (offset < counted_) {
      counted_ = 0;
      place_.line = 1;
    }
    place_.line += LineAt(text_.substr(counted_), offset - counted_) - 1;
    counted_ = offset;
    return place_;
  }

  absl::Status ReadNode(pugi::xml_node node, const GraphMlAttribute& label) {
    if (node.child("graph")) {
      return PlaceOf(node).Error("this node holds a graph; ungroup it");
    }
    return builder_.AddNode(node.attribute("id").value(),
                            label.Of(node).text().get(), PlaceOf(node));
  }

  absl::Status ReadEdge(pugi::xml_node edge, bool directed,
                        const GraphMlAttribute& loss_attribute) {
    const Place place = PlaceOf(edge);
    std::optional<double> loss;
    if (const pugi::xml_node data = loss_attribute.Of(edge)) {
      PUSHSUM_ASSIGN_OR_RETURN(
          loss, place.Locate(ParseProbability(data.text().get())));
    }
    return builder_.AddEdge(
        edge.attribute("source").value(), edge.attribute("target").value(),
        !edge.attribute("directed").as_bool(directed), loss, place);
  }

  std::string_view text_;
  Place place_;
  size_t counted_ = 0;
  GraphFileBuilder builder_;
};

// Renames <gm:node> to <node> if the root is <gm:graphml>, since pugixml knows
// nothing of namespaces.
void RemovePrefixOfRoot(pugi::xml_document& document) {
  const std::string_view root = document.document_element().name();
  if (!root.ends_with(":graphml")) return;
  const std::string prefix(root.substr(0, root.find(':') + 1));
  document.find_node([&](pugi::xml_node node) {
    const std::string name = node.name();
    if (name.starts_with(prefix))
      node.set_name(name.substr(prefix.size()).c_str());
    return false;
  });
}

}  // namespace

absl::StatusOr<GraphFile> ParseGraphMl(std::string_view text,
                                       const std::string& path) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer(
      text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    return Place{path, LineAt(text, parsed.offset)}.Error(
        "this is not XML: ", parsed.description(), "; export the graph again");
  }
  RemovePrefixOfRoot(document);
  return GraphMlReader(text, path).Read(document.child("graphml"));
}

}  // namespace pushsum::config
