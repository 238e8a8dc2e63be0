#include "config/table/header.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "config/text/local_number.h"

namespace pushsum::config {
namespace {

constexpr size_t kLongestTitleRows = 20;
// The first columns tell as much as a million would.
constexpr size_t kSurveyedColumns = 256;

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
  const size_t usual_width = cells.UsualWidth();
  std::optional<size_t> by_shape;
  for (size_t row = 0; row < std::min(cells.rows(), kLongestTitleRows); ++row) {
    const std::vector<std::string> names = NamesInRow(cells, row);
    if (options.is_header && options.is_header(names)) return row;
    const size_t filled = names.size() - std::ranges::count(names, "");
    if (cells.width(row) < usual_width || (filled == 1 && usual_width > 2)) {
      continue;
    }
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

}  // namespace pushsum::config
