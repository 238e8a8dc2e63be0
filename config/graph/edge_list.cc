// ParseEdgeList: a table of sender, receiver and, optionally, loss.

#include <algorithm>
#include <utility>

#include "config/graph/edge_attributes.h"
#include "config/graph/graph_file.h"
#include "config/table/header.h"
#include "config/table/table.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

constexpr std::pair<std::string_view, std::string_view> kEndHeadings[] = {
    {"from", "to"},         {"source", "target"}, {"source", "destination"},
    {"src", "dst"},         {"src", "dest"},      {"sender", "receiver"},
    {"sender", "recipient"}};

bool IsEdgeHeader(const std::vector<std::string>& names) {
  if (names.size() >= 3 && names[2] == "loss") return true;
  return std::ranges::any_of(kEndHeadings, [&](const auto& ends) {
    return std::ranges::count(names, ends.first) > 0 &&
           std::ranges::count(names, ends.second) > 0;
  });
}

struct EdgeColumns {
  size_t from = 0;
  size_t to = 1;
  std::optional<size_t> arrow;
  std::optional<size_t> loss;
  bool loss_in_percent = false;
};

// Other columns are ignored, but not one that was surely meant to be the loss.
absl::Status FindLossColumn(const Table& table, EdgeColumns& columns) {
  for (size_t column = 0; column < table.columns(); ++column) {
    if (column == columns.from || column == columns.to) continue;
    const std::string name = ColumnName(table.name(column));
    const bool percent =
        name == "loss %" || name == "loss%" || name == "loss (%)";
    if ((name == "loss" || percent) && !columns.loss) {
      columns.loss = column;
      columns.loss_in_percent = percent;
    } else if (name.find("loss") != name.npos ||
               !DidYouMean(name, {"loss"}).empty()) {
      return table.header_place().Error(
          "is the column ", Quoted(table.name(column)), " the loss? Name one ",
          "column `loss`, and others something unlike it");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<EdgeColumns> ColumnsByHeader(const Table& table) {
  EdgeColumns columns;
  for (const auto& [from, to] : kEndHeadings) {
    if (!table.FindColumn(from) || !table.FindColumn(to)) continue;
    PUSHSUM_ASSIGN_OR_RETURN(columns.from, table.RequireColumn(from));
    PUSHSUM_ASSIGN_OR_RETURN(columns.to, table.RequireColumn(to));
    PUSHSUM_RETURN_IF_ERROR(FindLossColumn(table, columns));
    return columns;
  }
  // Other names go by position, unless one of them says otherwise.
  const bool reversed =
      std::ranges::any_of(kEndHeadings, [&](const auto& ends) {
        return table.FindColumn(ends.second) == 0U ||
               table.FindColumn(ends.first) == 1U;
      });
  columns.loss = 2;
  if (!reversed && table.FindColumn("loss") == columns.loss) return columns;
  return table.header_place().Error(
      "this header does not say which way links go; name the columns `from`, "
      "`to` and `loss`");
}

absl::StatusOr<EdgeColumns> ColumnsByPosition(const Table& table) {
  EdgeColumns columns;
  if (table.cell(0, 1) == "->" || table.cell(0, 1) == "<->") {
    columns.arrow = 1;
    columns.to = 2;
  }
  const size_t extra = columns.to + 1;
  if (table.columns() == extra + 1) columns.loss = extra;
  if (table.columns() >= extra && table.columns() <= extra + 1) return columns;
  return table.place(0).Error(
      "an edge list has the columns from, to and optionally loss, but this "
      "row has ",
      table.columns(), "; add a header that names them");
}

absl::StatusOr<double> ReadEdgeLoss(const Table& table, size_t row,
                                    const EdgeColumns& columns) {
  std::string text(table.cell(row, *columns.loss));
  if (!columns.loss_in_percent || text.empty() || text.ends_with('%')) {
    return table.Probability(row, *columns.loss);
  }
  std::ranges::replace(text, ',', '.');
  return table.place(row).Locate(ParseProbability(text + "%"));
}

absl::Status ReadEdgeRow(const Table& table, size_t row,
                         const EdgeColumns& columns, const BareEdges& bare,
                         GraphFileBuilder& graph) {
  const Place place = table.place(row);
  PUSHSUM_ASSIGN_OR_RETURN(const auto from, table.Text(row, columns.from));
  PUSHSUM_ASSIGN_OR_RETURN(const auto to, table.Text(row, columns.to));
  for (std::string_view id : {from, to}) {
    if (graph.HasNode(id)) continue;
    PUSHSUM_RETURN_IF_ERROR(graph.AddNode(id, "", place));
  }
  const std::string_view arrow =
      columns.arrow ? table.cell(row, *columns.arrow) : "->";
  if (arrow != "->" && arrow != "<->") {
    return place.Error(Quoted(arrow), " is not an arrow; write -> or <->");
  }
  std::optional<double> loss;
  if (columns.loss) {
    PUSHSUM_ASSIGN_OR_RETURN(loss, ReadEdgeLoss(table, row, columns));
  } else if (const auto found = bare.losses.find(place.line);
             found != bare.losses.end()) {
    loss = found->second;
  }
  return graph.AddEdge(from, to, arrow == "<->", loss, place);
}

// Refuses a first row that must be pandas' header. Returns a warning about one
// that may be, or else "".
absl::StatusOr<std::string> DoubtAboutEdges(const Table& table,
                                            std::string_view text) {
  if (!table.has_header() && table.cell(0, 0).empty() &&
      table.cell(0, 1) == "0") {
    return FirstRowMayBeHeader(table, ",from,to");
  }
  if (!FirstRowNumbersColumns(table)) return "";
  const bool has_loss = table.columns() > 2;
  const std::string_view example = has_loss ? "from,to,loss" : "from,to";
  const absl::Status doubt = FirstRowMayBeHeader(table, example);
  if (has_loss) return doubt;  // No loss is 2.
  PUSHSUM_RETURN_IF_ERROR(CheckFirstRowHasId(table, example));
  // networkx separates by spaces and writes no header.
  if (text.find_first_of(",;\t|") == text.npos) return "";
  for (size_t row = 1; row < table.rows(); ++row) {
    // The graph is then the same either way.
    if (table.cell(row, 0) == "0" && table.cell(row, 1) == "1") return "";
  }
  return std::string(doubt.message());
}

}  // namespace

absl::StatusOr<GraphFile> ParseEdgeList(std::string_view text,
                                        const std::string& path) {
  BareEdges bare;
  if (HasEdgeAttributes(text)) {
    PUSHSUM_ASSIGN_OR_RETURN(bare, TakeEdgeAttributes(text, path));
    text = bare.text;
  }
  PUSHSUM_ASSIGN_OR_RETURN(const Table table,
                           Table::Parse(text, path,
                                        {.is_header = IsEdgeHeader,
                                         .guess_header = false,
                                         .max_rows = kMaxFileEdges}));
  PUSHSUM_ASSIGN_OR_RETURN(std::string doubt, DoubtAboutEdges(table, text));
  PUSHSUM_ASSIGN_OR_RETURN(
      const EdgeColumns columns,
      table.has_header() ? ColumnsByHeader(table) : ColumnsByPosition(table));
  GraphFileBuilder builder;
  for (size_t row = 0; row < table.rows(); ++row) {
    PUSHSUM_RETURN_IF_ERROR(ReadEdgeRow(table, row, columns, bare, builder));
  }
  PUSHSUM_ASSIGN_OR_RETURN(GraphFile graph, std::move(builder).Finish(path));
  graph.parallel_edges = false;
  if (bare.text.empty()) graph.doubt = std::move(doubt);
  return graph;
}

}  // namespace pushsum::config
