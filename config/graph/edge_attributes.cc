#include "config/graph/edge_attributes.h"

#include <algorithm>
#include <optional>

#include "config/text/errors.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

std::string_view TakeEdgeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

// Where the line's dictionary opens, or npos.
size_t DictionaryIn(std::string_view line) {
  if (Trim(line).starts_with('#') || !Trim(line).ends_with('}')) {
    return std::string_view::npos;
  }
  return std::min({line.find("{}"), line.find("{'"), line.find("{\"")});
}

// The length of the first `KEY: VALUE`, up to a comma or the closing brace that
// is in no string and no inner bracket.
size_t LengthOfItem(std::string_view items) {
  int depth = 0;
  char quote = 0;
  for (size_t i = 0; i < items.size(); ++i) {
    const char c = items[i];
    if (quote != 0) {
      i += c == '\\';
      if (c == quote) quote = 0;
    } else if (c == '\'' || c == '"') {
      quote = c;
    } else if (depth == 0 && (c == ',' || c == '}')) {
      return i;
    } else {
      depth += (c == '(' || c == '[' || c == '{') -
               (c == ')' || c == ']' || c == '}');
    }
  }
  return items.size();
}

absl::StatusOr<std::optional<double>> LossAmong(std::string_view dictionary) {
  constexpr std::string_view kKeys[] = {"'loss':", "\"loss\":"};
  for (std::string_view rest = dictionary; !rest.empty();) {
    rest.remove_prefix(1);
    const size_t length = LengthOfItem(rest);
    const std::string_view item = Trim(rest.substr(0, length));
    rest.remove_prefix(length);
    if (std::ranges::count(kKeys, item.substr(0, kKeys[0].size())) == 0)
      continue;
    std::string_view value = Trim(item.substr(kKeys[0].size()));
    // It may be a string, as '30%' is, or NumPy's np.float64(0.3).
    const size_t open = value.find_first_of("('\"");
    if (open != value.npos)
      value = value.substr(open + 1, value.size() - open - 2);
    PUSHSUM_ASSIGN_OR_RETURN(const double loss, ParseProbability(value));
    return loss;
  }
  return std::nullopt;
}

}  // namespace

bool HasEdgeAttributes(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = Trim(TakeEdgeLine(text));
    if (line.empty() || line.starts_with('#')) continue;
    return DictionaryIn(line) != line.npos;
  }
  return false;
}

absl::StatusOr<BareEdges> TakeEdgeAttributes(std::string_view text,
                                             std::string_view path) {
  BareEdges edges;
  for (Place place{path, 1}; !text.empty(); ++place.line) {
    const std::string_view line = TakeEdgeLine(text);
    const size_t open = DictionaryIn(line);
    edges.text.append(line.substr(0, open)).push_back('\n');
    if (open == line.npos) continue;
    PUSHSUM_ASSIGN_OR_RETURN(const std::optional<double> loss,
                             place.Locate(LossAmong(line.substr(open))));
    if (loss) edges.losses[place.line] = *loss;
  }
  return edges;
}

}  // namespace pushsum::config
