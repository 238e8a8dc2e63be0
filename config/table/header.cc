#include "config/table/header.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "config/text/local_number.h"
#include "config/text/values.h"

namespace pushsum::config {
namespace {

constexpr size_t kLongestTitleRows = 20;
// The first columns tell as much as a million would.
constexpr size_t kSurveyedColumns = 256;
constexpr size_t kSpelledRows = 200;

bool IsNumberCell(std::string_view cell) {
  if (cell.ends_with('%')) cell.remove_suffix(1);
  return IsLocalNumber(cell);
}

// The columns in which most rows under `top` hold a number.
std::vector<size_t> NumberColumnsUnder(const Cells& cells, size_t top) {
  const size_t end = std::min(cells.rows(), top + 1 + 2 * kLongestTitleRows);
  std::vector<size_t> columns;
  for (size_t c = 0; c < std::min(cells.width(top), kSurveyedColumns); ++c) {
    size_t numbers = 0;
    for (size_t row = top + 1; row < end; ++row) {
      numbers += IsNumberCell(cells.at(row, c));
    }
    if (numbers > 0 && 2 * numbers >= end - top - 1) columns.push_back(c);
  }
  return columns;
}

std::vector<std::string> NamesInRow(const Cells& cells, size_t row) {
  std::vector<std::string> names(std::min(cells.width(row), kSurveyedColumns));
  for (size_t c = 0; c < names.size(); ++c) {
    names[c] = ColumnName(cells.at(row, c));
  }
  return names;
}

// The number in a cell that holds only digits.
std::optional<uint64_t> WholeNumberIn(std::string_view cell) {
  const absl::StatusOr<uint64_t> number = ParseCount(cell);
  return number.ok() ? std::optional(*number) : std::nullopt;
}

// How the rows under the first spell the numbers in some columns.
struct Spelling {
  bool all_have_decimals = true;
  bool some_whole_has_decimals = false;  // As "2.0" has.
};

Spelling SpellingUnder(const Table& table, const std::vector<size_t>& columns) {
  Spelling spelling;
  for (size_t row = 1; row < std::min(table.rows(), kSpelledRows); ++row) {
    for (const size_t column : columns) {
      const std::string_view cell = table.cell(row, column);
      if (!IsLocalNumber(cell)) continue;
      spelling.all_have_decimals &= cell.find_first_of(".,eE") != cell.npos;
      spelling.some_whole_has_decimals |=
          cell.ends_with(".0") || cell.ends_with(",0");
    }
  }
  return spelling;
}

// Whether the first row counts 0, 1, 2 from this column to its end.
bool NumbersColumnsFrom(const Table& table, size_t first) {
  if (table.has_header() || table.rows() < 2 || table.columns() < 2)
    return false;
  for (size_t column = first; column < table.columns(); ++column) {
    if (table.cell(0, column) != Concat(column - first)) return false;
  }
  return true;
}

// The rows under the first that start with a whole number.
size_t CountNumberedRows(const Table& table) {
  size_t count = 0;
  for (size_t row = 1; row < table.rows(); ++row) {
    if (WholeNumberIn(table.cell(row, 0))) ++count;
  }
  return count;
}

// Whether the first row has words, none of which comes again in its column.
bool HasWordsOfItsOwn(const Table& table) {
  bool any = false;
  for (size_t c = 0; c < std::min(table.columns(), kSurveyedColumns); ++c) {
    const std::string_view word = table.cell(0, c);
    if (!IsHeading(word)) continue;
    any = true;
    for (size_t row = 1; row < table.rows(); ++row) {
      if (table.cell(row, c) == word) return false;
    }
  }
  return any;
}

}  // namespace

bool IsHeading(std::string_view cell) {
  const std::string word = absl::AsciiStrToLower(ToAbsl(cell));
  for (const char* missing :
       {"", "nan", "inf", "infinity", "na", "n/a", "null", "none", "?"}) {
    if (word == missing) return false;
  }
  constexpr std::string_view kStartsOfValues = "0123456789+-.,#=$<>";
  return kStartsOfValues.find(word[0]) == kStartsOfValues.npos &&
         !IsLocalNumber(cell);
}

std::optional<size_t> FindHeaderRow(const Cells& cells,
                                    const TableOptions& options) {
  if (options.header == false) return std::nullopt;
  const size_t usual_width = cells.UsualWidth();
  std::optional<size_t> by_shape;
  for (size_t row = 0; row < std::min(cells.rows(), kLongestTitleRows); ++row) {
    const std::vector<std::string> names = NamesInRow(cells, row);
    if (options.is_header && options.is_header(names)) return row;
    const size_t filled = names.size() - std::ranges::count(names, "");
    if (cells.width(row) < usual_width || (filled == 1 && usual_width > 2)) {
      continue;
    }
    if (options.header == true) return row;
    size_t headings = 0;
    size_t numbers = 0;
    size_t others = 0;
    for (size_t column : NumberColumnsUnder(cells, row)) {
      const std::string_view cell = cells.at(row, column);
      if (cell.empty()) continue;
      ++(IsHeading(cell) ? headings : IsNumberCell(cell) ? numbers : others);
    }
    if (headings == 0 && others == 0) break;  // The data has begun.
    // Among many headings, a few may start with a digit.
    if (options.guess_header && !by_shape && numbers == 0 && headings > others)
      by_shape = row;
    if (numbers > 0) break;
  }
  return by_shape;
}

bool FirstRowNumbersColumns(const Table& table) {
  return NumbersColumnsFrom(table, 0);
}

bool FirstRowNamesIndex(const Table& table) {
  if (!NumbersColumnsFrom(table, 1) || !IsHeading(table.cell(0, 0)))
    return false;
  return CountNumberedRows(table) + 1 == table.rows() ||
         SpellingUnder(table, {1}).all_have_decimals;
}

absl::Status CheckFirstRowHasId(const Table& table, std::string_view example) {
  if (!FirstRowNumbersColumns(table) || CountNumberedRows(table) > 0) {
    return absl::OkStatus();
  }
  return FirstRowMayBeHeader(table, example);
}

absl::Status FirstRowMayBeHeader(const Table& table, std::string_view example) {
  return table.place(0).Error(
      "this row numbers the columns, so it could be a header or data; put a ",
      "header such as `", example, "` in its place, or above it if it is data");
}

FirstRow JudgeFirstRow(const Table& table, bool takes_text) {
  if (table.rows() < 2) return FirstRow::kData;
  if (takes_text && HasWordsOfItsOwn(table)) return FirstRow::kEither;
  // The row's numbers must be whole and rising, as the names of columns are.
  std::vector<size_t> columns;
  std::optional<uint64_t> last;
  for (size_t c = 0; c < std::min(table.columns(), kSurveyedColumns); ++c) {
    if (!IsNumberCell(table.cell(0, c))) continue;
    const std::optional<uint64_t> number = WholeNumberIn(table.cell(0, c));
    if (!number || number <= last) return FirstRow::kData;
    last = number;
    columns.push_back(c);
  }
  if (columns.size() < 2) return FirstRow::kData;
  const bool counts_from_zero = last == columns.size() - 1;
  const Spelling under = SpellingUnder(table, columns);
  const bool stands_out = columns.size() > 2 && under.all_have_decimals;
  // A program that writes 2.0 would not have written 2 in a row of data.
  if (counts_from_zero && stands_out && under.some_whole_has_decimals) {
    return FirstRow::kHeader;
  }
  return counts_from_zero || stands_out ? FirstRow::kEither : FirstRow::kData;
}

}  // namespace pushsum::config
