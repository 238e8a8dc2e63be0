// The one reader of input tables, edge lists and data files. It takes any
// encoding that DecodeText does, any common separator, quoted cells, decimal
// commas, blank rows, comments, a title above the header, and no header.

#ifndef PUSHSUM_CONFIG_TABLE_TABLE_H_
#define PUSHSUM_CONFIG_TABLE_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/table/cells.h"
#include "config/text/errors.h"
#include "config/text/limits.h"

namespace pushsum::config {

struct TableOptions {
  // A row with words above every column of numbers is a header. This knows
  // further headers by their cells, which it is given as ColumnName spells
  // them.
  std::function<bool(const std::vector<std::string>& names)> is_header = {};
  // False where data may be words too, so that only `is_header` can tell.
  bool guess_header = true;
  // Set where the user has said whether there is a header.
  std::optional<bool> header = {};
  size_t max_rows = kMaxDataRows;
};

// A header cell as it is compared: trimmed and composed, with the letters A to
// Z in lower case whether or not they have accents.
std::string ColumnName(std::string_view cell);

// Rows and columns count from 0. The header is not a row, and a column with
// nothing in it, not even a name, is not a column. There is at least one row.
// Errors name the file, the line and the column.
class Table {
 public:
  // Takes text that has been through DecodeText.
  static absl::StatusOr<Table> Parse(std::string_view text,
                                     const std::string& path,
                                     const TableOptions& options = {});

  size_t rows() const { return cells_.rows() - first_row_; }
  size_t columns() const { return columns_.size(); }

  bool has_header() const { return first_row_ > 0; }
  // The column's name as typed; empty without a header.
  std::string_view name(size_t column) const;
  // The column as an error names it: by its name in quotes, or by its number.
  std::string Title(size_t column) const;
  // The first column of that name, in any case.
  std::optional<size_t> FindColumn(std::string_view name) const;
  // The same, where a missing or repeated name is an error.
  absl::StatusOr<size_t> RequireColumn(std::string_view name) const;

  // As typed, less its quotes and the spaces around it. May be empty, as it is
  // past the last column.
  std::string_view cell(size_t row, size_t column) const {
    if (column >= columns()) return {};
    return cells_.at(first_row_ + row, columns_[column]);
  }

  // An empty cell is an error for each of these.
  absl::StatusOr<std::string_view> Text(size_t row, size_t column) const;
  absl::StatusOr<double> Number(size_t row, size_t column) const;
  absl::StatusOr<double> Probability(size_t row, size_t column) const;

  // Valid while the table stays where it is.
  Place place(size_t row) const {
    return {path_, cells_.line(first_row_ + row)};
  }
  // The header's line, or the first row's if there is no header.
  Place header_place() const {
    return {path_, cells_.line(has_header() ? first_row_ - 1 : 0)};
  }

 private:
  Table() = default;

  absl::Status FindColumns();
  bool HasDecimalComma() const;
  absl::Status CellError(size_t row, size_t column,
                         const absl::Status& cause) const;

  std::string path_;
  Cells cells_;
  size_t first_row_ = 0;
  std::vector<uint32_t> columns_;  // Where each lies in the file.
  bool decimal_comma_ = false;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TABLE_TABLE_H_
