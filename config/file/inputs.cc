#include "config/file/inputs.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "config/table/header.h"
#include "config/table/named_input.h"
#include "config/table/table.h"
#include "config/text/values.h"
#include "core/input.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// Coordinates may be headed by numbers, as in `id,2023,2024` or pandas' `,0,1`.
bool IsInputHeader(const std::vector<std::string>& names) {
  const auto first = std::ranges::find_if_not(names, &std::string::empty);
  if (first == names.end()) return false;
  if (names.size() == 2 && names[0].empty()) return names[1] == "0";
  if (names[0].empty() && names[1] == "0") return names[2] == "1";
  return names.end() - first >= 2 && *first == "id";
}

// An unnamed column before the ids holds a program's row numbers.
bool HoldsInputs(const Table& table, size_t column, size_t id_column) {
  return column > id_column ||
         (column < id_column && !table.name(column).empty());
}

absl::StatusOr<InputRow> ReadInputRow(const Table& table, size_t row,
                                      size_t id_column) {
  InputRow result;
  PUSHSUM_ASSIGN_OR_RETURN(result.id, table.Text(row, id_column));
  result.line = table.place(row).line;
  result.input.reserve(table.columns() - 1);
  for (size_t column = 0; column < table.columns(); ++column) {
    if (!HoldsInputs(table, column, id_column)) continue;
    PUSHSUM_ASSIGN_OR_RETURN(result.input.emplace_back(),
                             table.Number(row, column));
  }
  if (result.input.empty()) {
    return table.place(row).Error(
        "this row has one cell; write an id and then its numbers, separated "
        "by commas, semicolons or tabs");
  }
  return result;
}

// A header may spell a field in another case.
absl::StatusOr<size_t> FieldOfColumn(std::span<const Field> fields,
                                     std::string_view name) {
  absl::StatusOr<size_t> exact = FindField(fields, name);
  for (size_t field = 0; field < fields.size() && !exact.ok(); ++field) {
    if (ColumnName(fields[field].name) == ColumnName(name)) return field;
  }
  return exact;
}

// The column of each field, or `columns()` where it has none.
absl::StatusOr<std::vector<size_t>> ColumnsOfFields(
    const Table& table, size_t id_column, std::span<const Field> fields) {
  const Place header = table.header_place();
  if (!table.has_header()) {
    if (fields.size() == 1 && table.columns() == 2)
      return std::vector<size_t>{1};
    return header.Error("the table has no header; add a first row that names ",
                        "`id` and then the field of each column");
  }
  std::vector<size_t> columns(fields.size(), table.columns());
  for (size_t column = 0; column < table.columns(); ++column) {
    if (!HoldsInputs(table, column, id_column)) continue;
    PUSHSUM_ASSIGN_OR_RETURN(
        const size_t field,
        header.Locate(FieldOfColumn(fields, table.name(column))));
    if (std::exchange(columns[field], column) != table.columns()) {
      return header.Error(Quoted(fields[field].name),
                          " heads two columns; keep one");
    }
  }
  return columns;
}

// Refuses a first row that must be pandas' header. Returns a warning about one
// that may be, or else "".
absl::StatusOr<std::string> DoubtAboutInputs(const Table& table) {
  constexpr std::string_view kExample = "id,value";
  PUSHSUM_RETURN_IF_ERROR(CheckFirstRowHasId(table, kExample));
  if (!FirstRowNumbersColumns(table) && !FirstRowNamesIndex(table)) return "";
  const absl::Status doubt = FirstRowMayBeHeader(table, kExample);
  for (size_t row = 1; row < table.rows(); ++row) {
    if (table.cell(row, 0) == table.cell(0, 0)) return doubt;
  }
  return std::string(doubt.message());
}

bool IsNoReading(std::string_view cell) {
  constexpr std::string_view kWords[] = {"",    "na",   "n/a",
                                         "nan", "none", "null"};
  return std::ranges::count(kWords, ColumnName(cell)) > 0;
}

}  // namespace

absl::Status InputChecker::Check(const AgentConfig& agent,
                                 std::span<const double> input) {
  if (input.empty()) return absl::OkStatus();
  if (dimension_ == 0) {
    first_id_ = agent.id;
    dimension_ = input.size();
  }
  if (input.size() != dimension_) {
    return Invalid("the input of ", Quoted(agent.id), " has length ",
                   input.size(), " but that of ", Quoted(first_id_),
                   " has length ", dimension_, "; make them equal");
  }
  for (double value : input) {
    if (value == kNoReading || IsUsableInput(value, agent.weight)) continue;
    return Invalid("the input ", FormatNumber(value), " of ", Quoted(agent.id),
                   " is too large; keep it, and it times its weight, under ",
                   FormatNumber(kLargestInput));
  }
  return absl::OkStatus();
}

absl::StatusOr<InputTable> ParseInputTable(std::string_view text,
                                           const std::string& path) {
  PUSHSUM_ASSIGN_OR_RETURN(
      const Table table,
      Table::Parse(text, path,
                   {.is_header = IsInputHeader, .max_rows = kMaxAgents}));
  PUSHSUM_ASSIGN_OR_RETURN(std::string doubt, DoubtAboutInputs(table));
  const size_t id_column = table.FindColumn("id").value_or(0);
  std::vector<InputRow> rows(table.rows());
  for (size_t row = 0; row < rows.size(); ++row) {
    PUSHSUM_ASSIGN_OR_RETURN(rows[row], ReadInputRow(table, row, id_column));
  }
  return InputTable{path, std::move(rows), std::move(doubt)};
}

absl::StatusOr<InputTable> ParseReadingsTable(std::string_view text,
                                              const std::string& path,
                                              std::span<const Field> fields) {
  const auto is_header = [&](const std::vector<std::string>& names) {
    return IsInputHeader(names) ||
           (names.size() > 1 && FieldOfColumn(fields, names[1]).ok());
  };
  PUSHSUM_ASSIGN_OR_RETURN(
      const Table table,
      Table::Parse(text, path,
                   {.is_header = is_header, .max_rows = kMaxAgents}));
  PUSHSUM_ASSIGN_OR_RETURN(std::string doubt, DoubtAboutInputs(table));
  const size_t id_column = table.FindColumn("id").value_or(0);
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<size_t> columns,
                           ColumnsOfFields(table, id_column, fields));
  std::vector<InputRow> rows(table.rows());
  for (size_t row = 0; row < rows.size(); ++row) {
    PUSHSUM_ASSIGN_OR_RETURN(rows[row].id, table.Text(row, id_column));
    rows[row].line = table.place(row).line;
    for (const size_t column : columns) {
      double& reading = rows[row].input.emplace_back(kNoReading);
      if (IsNoReading(table.cell(row, column))) continue;
      PUSHSUM_ASSIGN_OR_RETURN(reading, table.Number(row, column));
    }
  }
  return InputTable{path, std::move(rows), std::move(doubt)};
}

absl::Status AddAgentsFromInputs(const InputTable& table, Roster& roster) {
  // With no other list of the agents, such a row would be averaged in unseen.
  constexpr std::string_view kNotAgents[] = {
      "agent", "average", "device", "grand total", "id",    "mean",
      "name",  "node",    "sensor", "sum",         "total", "totals"};
  for (const InputRow& row : table.rows) {
    const Place place{table.path, row.line};
    const bool outermost =
        &row == &table.rows.front() || &row == &table.rows.back();
    if (outermost && std::ranges::count(kNotAgents, ColumnName(row.id)) > 0) {
      return place.Error(Quoted(row.id), " looks like a header or a total; ",
                         "remove the row, or list the agents under `agents`");
    }
    PUSHSUM_RETURN_IF_ERROR(place.Locate(roster.Resolve(row.id).status()));
  }
  return absl::OkStatus();
}

absl::Status AssignInputs(InputTable table, Roster& roster) {
  if (!table.doubt.empty() && !roster.Find(table.rows[0].id))
    return Invalid(table.doubt);
  InputChecker checker;
  for (size_t agent = 0; agent < roster.size(); ++agent) {
    PUSHSUM_RETURN_IF_ERROR(checker.Check(roster[agent]));
  }
  for (InputRow& row : table.rows) {
    const Place place{table.path, row.line};
    PUSHSUM_ASSIGN_OR_RETURN(const uint32_t agent,
                             place.Locate(roster.Resolve(row.id)));
    if (roster[agent].presence == Presence::kRelay) {
      return place.Error(Quoted(row.id), " is a relay, which has no input; ",
                         "remove this row, or its `relay`");
    }
    if (!roster[agent].input.empty()) {
      const auto is_same = [&](const InputRow& other) {
        return roster.Find(other.id) == agent;
      };
      const size_t first = std::ranges::find_if(table.rows, is_same)->line;
      return place.Error(
          Quoted(row.id), " already has an input, from ",
          first == row.line ? "the cluster file" : Concat("line ", first),
          "; keep one");
    }
    roster[agent].input = std::move(row.input);
    PUSHSUM_RETURN_IF_ERROR(place.Locate(checker.Check(roster[agent])));
  }
  return absl::OkStatus();
}

absl::Status AssignIndexInputs(Place place, size_t dimension, Roster& roster) {
  for (size_t agent = 0; agent < roster.size(); ++agent) {
    if (roster[agent].presence == Presence::kRelay) continue;
    if (!roster[agent].input.empty()) {
      return place.Error(Quoted(roster[agent].id), " has an input of its own; ",
                         "remove it, or remove `inputs: index`");
    }
    roster[agent].input.assign(dimension, static_cast<double>(agent));
  }
  return absl::OkStatus();
}

}  // namespace pushsum::config
