#include "config/table/table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "config/table/header.h"
#include "config/text/errors.h"
#include "config/text/local_number.h"
#include "config/text/names.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {

namespace {

// A quick count of the lines that are not blank, so that a file far past the
// limit is refused before it is split.
bool HasMoreLinesThan(std::string_view text, size_t most) {
  size_t lines = 0;
  for (size_t at = 0; at < text.size() && lines <= most;) {
    const size_t end = std::min(text.find('\n', at), text.size());
    lines += end > at;
    at = end + 1;
  }
  return lines > most;
}

}  // namespace

std::string ColumnName(std::string_view cell) {
  if (cell.starts_with('#')) cell.remove_prefix(1);
  return Composed(absl::AsciiStrToLower(Decomposed(Trim(cell))));
}

absl::StatusOr<Table> Table::Parse(std::string_view text,
                                   const std::string& path,
                                   const TableOptions& options) {
  const auto too_long = [&] {
    return Place{path}.Error("the table has more rows than the limit of ",
                             options.max_rows);
  };
  constexpr size_t kRoomForComments = 1000;
  if (HasMoreLinesThan(text, options.max_rows + kRoomForComments))
    return too_long();
  Table table;
  table.path_ = path;
  PUSHSUM_ASSIGN_OR_RETURN(table.cells_, Cells::Split(text, path));
  const std::optional<size_t> header = FindHeaderRow(table.cells_, options);
  table.first_row_ = header ? *header + 1 : 0;
  if (table.rows() == 0) {
    return Place{path}.Error("the table has no rows; add some");
  }
  if (table.rows() > options.max_rows) return too_long();
  PUSHSUM_RETURN_IF_ERROR(table.FindColumns());
  table.decimal_comma_ = table.HasDecimalComma();
  return table;
}

absl::Status Table::FindColumns() {
  const size_t top = has_header() ? first_row_ - 1 : 0;
  const size_t width = cells_.width(top);
  std::vector<bool> used(width);
  for (size_t row = top; row < cells_.rows(); ++row) {
    if (cells_.width(row) > width) {
      return Place{path_, cells_.line(row)}.Error(
          "this row has ", cells_.width(row), " cells but line ",
          cells_.line(top), " has ", width, "; fill empty cells, quote any ",
          "that hold the separator, and put a header under a title");
    }
    for (size_t column = 0; column < cells_.width(row); ++column) {
      if (!cells_.at(row, column).empty()) used[column] = true;
    }
  }
  for (size_t column = 0; column < width; ++column) {
    if (used[column]) columns_.push_back(column);
  }
  return absl::OkStatus();
}

bool Table::HasDecimalComma() const {
  if (!cells_.AnyCellHolds(',')) return false;
  for (size_t row = first_row_; row < cells_.rows(); ++row) {
    for (size_t column = 0; column < cells_.width(row); ++column) {
      if (ProvesDecimalComma(cells_.at(row, column))) return true;
    }
  }
  return false;
}

std::string_view Table::name(size_t column) const {
  if (!has_header() || column >= columns()) return {};
  return cells_.at(first_row_ - 1, columns_[column]);
}

std::string Table::Title(size_t column) const {
  return name(column).empty() ? Concat(columns_[column] + 1)
                              : Quoted(name(column));
}

std::optional<size_t> Table::FindColumn(std::string_view name) const {
  const std::string wanted = ColumnName(name);
  for (size_t column = 0; has_header() && column < columns(); ++column) {
    if (ColumnName(this->name(column)) == wanted) return column;
  }
  return std::nullopt;
}

absl::StatusOr<size_t> Table::RequireColumn(std::string_view name) const {
  if (!has_header()) {
    return header_place().Error("there is no header to name the column ",
                                Quoted(name), "; add one");
  }
  std::vector<std::string> names(columns());
  for (size_t i = 0; i < columns(); ++i) names[i] = ColumnName(this->name(i));
  const size_t count = std::ranges::count(names, ColumnName(name));
  if (count == 1) return *FindColumn(name);
  if (count == 0) {
    return header_place().Error("no column is named ", Quoted(name),
                                DidYouMean(name, names));
  }
  return header_place().Error(count, " columns are named ", Quoted(name),
                              "; rename all but one");
}

absl::Status Table::CellError(size_t row, size_t column,
                              const absl::Status& cause) const {
  if (column >= columns()) {
    return place(row).Error("this row has too few columns; add the rest");
  }
  const std::string label = Title(column);
  if (cell(row, column).empty()) {
    return place(row).Error("column ", label,
                            " is empty; fill it in or remove the row");
  }
  return place(row).Error("column ", label, ": ", cause.message());
}

absl::StatusOr<std::string_view> Table::Text(size_t row, size_t column) const {
  const std::string_view text = cell(row, column);
  if (text.empty()) return CellError(row, column, absl::OkStatus());
  return text;
}

absl::StatusOr<double> Table::Number(size_t row, size_t column) const {
  absl::StatusOr<double> number =
      ParseLocalNumber(cell(row, column), decimal_comma_);
  if (!number.ok()) return CellError(row, column, number.status());
  return number;
}

absl::StatusOr<double> Table::Probability(size_t row, size_t column) const {
  // No probability is in the thousands, so any comma is decimal.
  std::string text(cell(row, column));
  std::ranges::replace(text, ',', '.');
  absl::StatusOr<double> share = ParseProbability(text);
  if (!share.ok()) return CellError(row, column, share.status());
  return share;
}

}  // namespace pushsum::config
