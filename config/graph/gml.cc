// ParseGml. GML is pairs of a key and a value, where a value is a word, a
// quoted string or more pairs between square brackets.

#include <algorithm>
#include <functional>
#include <utility>

#include "absl/strings/ascii.h"
#include "config/graph/entities.h"
#include "config/graph/graph_file.h"
#include "config/text/limits.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

struct GmlPair {
  std::string key;  // In lower case.
  std::string_view value;
  bool is_list = false;
  Place place;
};

class GmlScanner {
 public:
  using Visitor = std::function<absl::Status(const GmlPair&)>;

  GmlScanner(std::string_view text, std::string_view path)
      : rest_(text), place_{path, 1} {}

  // Visits the pairs up to the end of the open list, or of the file. A visitor
  // enters a list by calling this again; otherwise the list is skipped.
  absl::Status ForEachPair(const Visitor& visit) {
    const size_t depth = depth_;
    const Place opening = place_;
    for (SkipBlanks(); !rest_.empty() && rest_[0] != ']'; SkipBlanks()) {
      PUSHSUM_ASSIGN_OR_RETURN(const GmlPair pair, ReadPair());
      if (visit) PUSHSUM_RETURN_IF_ERROR(visit(pair));
      if (depth_ > depth) PUSHSUM_RETURN_IF_ERROR(ForEachPair(nullptr));
    }
    if (depth == 0) {
      return rest_.empty() ? absl::OkStatus()
                           : place_.Error("this ] closes nothing; remove it");
    }
    if (rest_.empty()) return opening.Error("this [ is not closed; add a ]");
    Take(1);
    --depth_;
    return absl::OkStatus();
  }

 private:
  std::string_view Take(size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(taken.size());
    place_.line += std::ranges::count(taken, '\n');
    return taken;
  }

  std::string_view TakeWord() { return Take(rest_.find_first_of(" \t\n[]\"")); }

  void SkipBlanks() {
    Take(rest_.find_first_not_of(" \t\n"));
    while (rest_.starts_with('#')) {
      Take(rest_.find('\n'));
      Take(rest_.find_first_not_of(" \t\n"));
    }
  }

  absl::StatusOr<GmlPair> ReadPair() {
    GmlPair pair;
    pair.place = place_;
    if (!absl::ascii_isalpha(rest_[0]) && rest_[0] != '_') {
      return place_.Error("expected a key at ",
                          Quoted(rest_.substr(0, rest_.find('\n'))),
                          "; check the quotes and values before it");
    }
    pair.key = absl::AsciiStrToLower(ToAbsl(TakeWord()));
    SkipBlanks();
    if (rest_.starts_with('[')) {
      Take(1);
      pair.is_list = true;
      if (++depth_ <= kMaxNesting) return pair;
      return place_.Error("lists nest past the limit of ", kMaxNesting,
                          " levels");
    }
    if (rest_.starts_with('"')) {
      const size_t end = rest_.find('"', 1);
      if (end == rest_.npos) {
        return place_.Error("a quote opens here and is not closed; close it");
      }
      pair.value = Take(end + 1).substr(1, end - 1);
      return pair;
    }
    pair.value = TakeWord();
    if (!pair.value.empty()) return pair;
    return pair.place.Error(Quoted(pair.key), " has no value; give it one");
  }

  std::string_view rest_;
  Place place_;
  size_t depth_ = 0;
};

class GmlReader {
 public:
  GmlReader(std::string_view text, std::string_view path)
      : scanner_(text, path), path_(path) {}

  absl::StatusOr<GraphFile> Read() && {
    bool seen = false;
    PUSHSUM_RETURN_IF_ERROR(scanner_.ForEachPair([&](const GmlPair& pair) {
      if (pair.key != "graph" || !pair.is_list) return absl::OkStatus();
      if (std::exchange(seen, true)) {
        return pair.place.Error("a second graph starts here; keep one");
      }
      return scanner_.ForEachPair(
          [&](const GmlPair& inner) { return ReadGraphPair(inner); });
    }));
    // Edges may come before their nodes, and before `directed`.
    for (const PendingEdge& edge : edges_) {
      PUSHSUM_RETURN_IF_ERROR(builder_.AddEdge(
          edge.source, edge.target, !directed_, edge.loss, {path_, edge.line}));
    }
    return std::move(builder_).Finish(path_);
  }

 private:
  struct PendingEdge {
    std::string source;
    std::string target;
    std::optional<double> loss;
    size_t line;
  };
  using Fields = std::vector<std::optional<std::string>>;

  // The values of `keys` in the open list.
  absl::StatusOr<Fields> ReadFields(const std::vector<std::string_view>& keys) {
    Fields fields(keys.size());
    PUSHSUM_RETURN_IF_ERROR(scanner_.ForEachPair([&](const GmlPair& pair) {
      const size_t i = std::ranges::find(keys, pair.key) - keys.begin();
      if (i == keys.size()) return absl::OkStatus();
      if (fields[i] || pair.is_list) {
        return pair.place.Error("`", pair.key, "` takes one value; keep one");
      }
      fields[i] = DecodeEntities(pair.value);
      return absl::OkStatus();
    }));
    return fields;
  }

  absl::Status ReadGraphPair(const GmlPair& pair) {
    if (pair.key == "node" && pair.is_list) {
      PUSHSUM_ASSIGN_OR_RETURN(const Fields node, ReadFields({"id", "label"}));
      return builder_.AddNode(node[0].value_or(""), node[1].value_or(""),
                              pair.place);
    }
    if (pair.key == "edge" && pair.is_list) return ReadEdge(pair.place);
    if (pair.key != "directed") return absl::OkStatus();
    directed_ = pair.value == "1";
    if (directed_ || pair.value == "0") return absl::OkStatus();
    return pair.place.Error("directed is ", Quoted(pair.value),
                            "; write 0 or 1");
  }

  absl::Status ReadEdge(Place place) {
    PUSHSUM_ASSIGN_OR_RETURN(const Fields edge,
                             ReadFields({"source", "target", "loss"}));
    std::optional<double> loss;
    if (edge[2]) {
      PUSHSUM_ASSIGN_OR_RETURN(loss, place.Locate(ParseProbability(*edge[2])));
    }
    edges_.push_back(
        {edge[0].value_or(""), edge[1].value_or(""), loss, place.line});
    return absl::OkStatus();
  }

  GmlScanner scanner_;
  std::string_view path_;
  GraphFileBuilder builder_;
  std::vector<PendingEdge> edges_;
  bool directed_ = false;
};

}  // namespace

absl::StatusOr<GraphFile> ParseGml(std::string_view text,
                                   const std::string& path) {
  return GmlReader(text, path).Read();
}

}  // namespace pushsum::config
