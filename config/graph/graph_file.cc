#include "config/graph/graph_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "config/text/limits.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

constexpr size_t kSniffedBytes = 1 << 16;

// The encoding named in <?xml version="1.0" encoding="..."?>, or "".
std::string DeclaredXmlEncoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return "";
  const std::string_view declaration = bytes.substr(0, bytes.find("?>"));
  const size_t open =
      declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == declaration.npos) return "";
  const std::string_view rest = declaration.substr(open + 1);
  // A slash would pass options to iconv.
  const std::string name =
      absl::AsciiStrToUpper(ToAbsl(rest.substr(0, rest.find_first_of("\"'/"))));
  // Programs declare UTF-8, and editors then save the file otherwise.
  return name.starts_with("UTF") ? "" : name;
}

bool LooksLikeXml(std::string_view text) {
  text = Trim(text);
  const std::string_view tag = text.substr(0, text.find_first_of(" \t\n>"));
  return tag.starts_with("<?") || tag.starts_with("<!") ||
         tag.starts_with("<graph") ||
         (tag.starts_with('<') && tag.ends_with(":graphml"));
}

bool LooksLikeGml(std::string_view text) {
  text = text.substr(0, kSniffedBytes);
  constexpr std::string_view kKey = "graph";
  for (size_t at = text.find(kKey); at != text.npos;
       at = text.find(kKey, at + 1)) {
    const size_t next = text.find_first_not_of(" \t\n", at + kKey.size());
    const bool starts_word = at == 0 || Trim(text.substr(at - 1, 1)).empty();
    if (starts_word && next != text.npos && text[next] == '[') return true;
  }
  return false;
}

}  // namespace

absl::StatusOr<GraphFile> ParseGraphFile(std::string bytes,
                                         const std::string& path) {
  const std::string declared = DeclaredXmlEncoding(bytes);
  PUSHSUM_ASSIGN_OR_RETURN(const std::string text,
                           DecodeText(std::move(bytes), path, declared));
  if (LooksLikeXml(text)) return ParseGraphMl(text, path);
  if (LooksLikeGml(text)) return ParseGml(text, path);
  return ParseEdgeList(text, path);
}

absl::Status GraphFileBuilder::AddNode(std::string_view id,
                                       std::string_view label, Place place) {
  if (id.empty()) return place.Error("this node has no id; give it one");
  if (graph_.nodes.size() == kMaxAgents) {
    return place.Error("there are more nodes than the limit of ", kMaxAgents,
                       " agents");
  }
  const auto [first, fresh] =
      index_.emplace(std::string(id), graph_.nodes.size());
  if (!fresh) {
    return place.Error("the node id ", Quoted(id), " is repeated from line ",
                       graph_.nodes[first->second].line, "; change one");
  }
  graph_.nodes.push_back({std::string(id), std::string(Trim(label)),
                          static_cast<uint32_t>(place.line)});
  return absl::OkStatus();
}

absl::Status GraphFileBuilder::AddEdge(std::string_view from,
                                       std::string_view to, bool two_way,
                                       std::optional<double> loss,
                                       Place place) {
  const auto source = index_.find(ToAbsl(from));
  const auto target = index_.find(ToAbsl(to));
  if (from.empty() || to.empty()) {
    return place.Error("this edge lacks its source or its target; add it");
  }
  if (source == index_.end() || target == index_.end()) {
    return place.Error("this edge names ",
                       Quoted(source == index_.end() ? from : to),
                       ", which is no node's id; add the node");
  }
  if (graph_.edges.size() == kMaxFileEdges) {
    return place.Error("there are more edges than the limit of ",
                       kMaxFileEdges);
  }
  graph_.edges.push_back({source->second, target->second,
                          static_cast<uint32_t>(place.line), two_way, loss});
  return absl::OkStatus();
}

absl::StatusOr<GraphFile> GraphFileBuilder::Finish(std::string_view path) && {
  if (graph_.nodes.empty()) {
    return Place{path}.Error("the graph has no nodes; add some");
  }
  return std::move(graph_);
}

}  // namespace pushsum::config
