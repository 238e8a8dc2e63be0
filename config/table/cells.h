// Splits delimited text into rows of cells. Table gives them their meaning.

#ifndef PUSHSUM_CONFIG_TABLE_CELLS_H_
#define PUSHSUM_CONFIG_TABLE_CELLS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace pushsum::config {

// Cells are unquoted and trimmed. Blank rows, comments and the empty cells at
// the end of a row are left out.
class Cells {
 public:
  // Finds the separator (tab, semicolon, bar, comma or spaces) and splits
  // decoded text by it.
  static absl::StatusOr<Cells> Split(std::string_view text,
                                     std::string_view path);

  size_t rows() const { return lines_.size(); }
  size_t width(size_t row) const {
    return row_starts_[row + 1] - row_starts_[row];
  }
  size_t line(size_t row) const { return lines_[row]; }

  // Empty past the end of the row.
  std::string_view at(size_t row, size_t column) const {
    if (column >= width(row)) return {};
    const size_t cell = row_starts_[row] + column;
    return {text_.data() + cell_starts_[cell],
            cell_starts_[cell + 1] - cell_starts_[cell]};
  }

  // The most common width among the first rows; of two, the greater.
  size_t UsualWidth() const;

  bool AnyCellHolds(char c) const { return text_.find(c) != text_.npos; }

 private:
  friend class CellSplitter;

  std::string text_;  // All the cells, end to end.
  std::vector<uint32_t> cell_starts_ = {0};
  std::vector<uint32_t> row_starts_ = {0};
  std::vector<uint32_t> lines_;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TABLE_CELLS_H_
