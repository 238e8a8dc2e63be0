// One column of a data file, once its cells have been read.

#ifndef PUSHSUM_CONFIG_DATA_COLUMN_H_
#define PUSHSUM_CONFIG_DATA_COLUMN_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"

namespace pushsum::config {

// The most values that a categorical column may have, and the most classes.
inline constexpr size_t kMaxLevels = 1000;
inline constexpr size_t kMaxLevelBytes = 200;

// Whether a cell is empty, or is one of the words that programs write for a
// missing value, such as NA.
bool IsMissingCell(std::string_view cell);

// Whether a cell is a run of digits so long that, as a number, it could lose
// some of them and merge with another code.
bool IsLongCode(std::string_view cell);

// A level is one of the different values in a column. This gives one spelling
// for "1", "+1", "1.0" and "1,0", and composes the accents of text.
std::string LevelName(std::string_view cell);

// By value if all of them are numbers, and otherwise by their bytes.
void SortLevels(std::vector<std::string>& levels);

// Each cell is a number, a text or missing.
class Column {
 public:
  void Reserve(size_t rows) { numbers_.reserve(rows); }
  void AddNumber(double number);
  void AddText(std::string_view text);
  void AddMissing();

  // Whether some cell holds this text.
  bool HasText(std::string_view text) const;
  size_t text_cells() const { return text_cells_; }

  size_t size() const { return numbers_.size(); }
  // NaN for a cell that holds no number.
  double number(size_t row) const { return numbers_[row]; }
  // Null for a cell that holds no text.
  const std::string* text(size_t row) const;
  bool missing(size_t row) const;

  Column Select(std::span<const size_t> rows) const;

  struct Levels {
    static constexpr int kMissing = -1;

    // The place of each of `names` in `others`, or else others.size().
    std::vector<int> PlacesIn(const std::vector<std::string>& others) const;

    // In the order in which they first appear, and the rows where they do.
    std::vector<std::string> names;
    std::vector<size_t> first_rows;
    // Each row's place in `names`, or kMissing.
    std::vector<int> of_row;
  };
  // Stops at the row in which it has found more than `most`.
  Levels FindLevels(size_t most = SIZE_MAX) const;

 private:
  std::vector<double> numbers_;
  // Each row's place in `texts_`, or -1. It ends at the last row with a text.
  std::vector<int> text_of_row_;
  std::vector<std::string> texts_;
  absl::flat_hash_map<std::string, int> places_;
  size_t text_cells_ = 0;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_COLUMN_H_
