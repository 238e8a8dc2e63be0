#include "config/table/cells.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "config/text/errors.h"
#include "config/text/limits.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

constexpr size_t kSampledRows = 64;

}  // namespace

// Splits by one separator. A space stands for any run of spaces and tabs.
class CellSplitter {
 public:
  CellSplitter(std::string_view text, char separator, Place start)
      : rest_(text), separator_(separator), place_(start) {}

  absl::StatusOr<Cells> All() && {
    cells_.text_.reserve(rest_.size());
    while (!rest_.empty()) PUSHSUM_RETURN_IF_ERROR(ReadRow());
    return std::move(cells_);
  }

  // How many of the first rows the separator splits into equally many cells.
  size_t Score() && {
    rest_ = rest_.substr(0, kMebibyte);
    while (!rest_.empty() && cells_.rows() < kSampledRows) {
      if (!ReadRow().ok()) break;
    }
    std::map<size_t, size_t> rows_by_count;
    size_t score = 0;
    for (size_t row = 0; row < cells_.rows(); ++row) {
      // In `a, 1` the blank is padding and the comma is the separator.
      const std::string_view first = cells_.at(row, 0);
      if (first.ends_with(',') || first.ends_with(';')) continue;
      size_t filled = 0;
      for (size_t column = 0; column < cells_.width(row); ++column) {
        filled += !cells_.at(row, column).empty();
      }
      if (filled > 1) score = std::max(score, ++rows_by_count[filled]);
    }
    return score;
  }

 private:
  bool IsPadding(char c) const {
    return c == ' ' || (c == '\t' && separator_ != '\t');
  }
  bool EndsCell(char c) const {
    return c == separator_ || c == '\n' || (c == '\t' && separator_ == ' ');
  }
  void SkipPadding() {
    while (!rest_.empty() && IsPadding(rest_[0])) rest_.remove_prefix(1);
  }
  bool AtLineEnd() const { return rest_.empty() || rest_[0] == '\n'; }

  // `#7,21.5` is a row, since an id may start with the sign.
  bool SkipComment() {
    if (!rest_.starts_with('#')) return false;
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    if (!line.starts_with("# ") && !line.starts_with("##") &&
        line.find(separator_) != line.npos) {
      return false;
    }
    rest_.remove_prefix(line.size());
    return true;
  }

  absl::Status ReadRow() {
    const size_t line = place_.line;
    SkipPadding();
    if (!SkipComment()) PUSHSUM_RETURN_IF_ERROR(ReadCells());
    if (!rest_.empty()) rest_.remove_prefix(1);
    ++place_.line;
    const size_t cell_count = cells_.cell_starts_.size() - 1;
    if (cell_count > cells_.row_starts_.back()) {
      cells_.row_starts_.push_back(cell_count);
      cells_.lines_.push_back(line);
    }
    return absl::OkStatus();
  }

  absl::Status ReadCells() {
    std::vector<uint32_t>& starts = cells_.cell_starts_;
    const size_t before = starts.size();
    size_t kept = before;
    while (true) {
      PUSHSUM_RETURN_IF_ERROR(ReadCell());
      const bool empty = cells_.text_.size() == starts.back();
      starts.push_back(cells_.text_.size());
      if (!empty) kept = starts.size();
      if (starts.size() - before > kMaxDimension + 1) {
        return place_.Error("this row is past the limit of ", kMaxDimension,
                            " values");
      }
      if (AtLineEnd()) break;
      if (separator_ != ' ') rest_.remove_prefix(1);
      SkipPadding();
    }
    starts.resize(kept);
    return absl::OkStatus();
  }

  // Leaves the separator or the line end to the caller.
  absl::Status ReadCell() {
    if (rest_.starts_with('"')) return ReadQuotedCell();
    size_t end = 0;
    while (end < rest_.size() && !EndsCell(rest_[end])) ++end;
    cells_.text_ += Trim(rest_.substr(0, end));
    rest_.remove_prefix(end);
    if (separator_ == ' ') SkipPadding();
    return absl::OkStatus();
  }

  absl::Status ReadQuotedCell() {
    const Place opening = place_;
    std::string cell;
    while (rest_.starts_with('"')) {
      const size_t end = rest_.find('"', 1);
      if (end == rest_.npos) {
        return opening.Error("a quote opens here and is not closed; close it");
      }
      // Of a doubled quote, one is kept.
      const bool doubled = rest_.substr(end).starts_with("\"\"");
      cell += rest_.substr(1, doubled ? end : end - 1);
      rest_.remove_prefix(end + 1);
    }
    place_.line += std::ranges::count(cell, '\n');
    cells_.text_ += Trim(cell);
    const bool ended = rest_.empty() || EndsCell(rest_[0]);
    SkipPadding();
    if (ended || AtLineEnd() || EndsCell(rest_[0])) return absl::OkStatus();
    return opening.Error("text follows the quoted cell ", Quoted(cell),
                         "; quote the whole cell, and double any quote in it");
  }

  std::string_view rest_;
  char separator_;
  Place place_;
  Cells cells_;
};

namespace {

// Commas and spaces also turn up inside cells, so a rarer separator wins even
// if it fits somewhat fewer rows.
char GuessSeparator(std::string_view text) {
  constexpr std::string_view kSeparators = "\t;|, ";
  std::array<size_t, kSeparators.size()> scores{};
  for (size_t i = 0; i < scores.size(); ++i) {
    scores[i] = CellSplitter(text, kSeparators[i], {"", 1}).Score();
  }
  const size_t best = std::ranges::max(scores);
  for (size_t i = 0; i < scores.size(); ++i) {
    if (2 * scores[i] > best) return kSeparators[i];
  }
  return ',';
}

}  // namespace

absl::StatusOr<Cells> Cells::Split(std::string_view text,
                                   std::string_view path) {
  // Excel's way to name the separator.
  if (text.starts_with("sep=") && text.find('\n') == 5) {
    return CellSplitter(text.substr(6), text[4], {path, 2}).All();
  }
  return CellSplitter(text, GuessSeparator(text), {path, 1}).All();
}

size_t Cells::UsualWidth() const {
  std::map<size_t, size_t> rows_by_width;
  std::pair<size_t, size_t> best = {0, 0};
  for (size_t row = 0; row < std::min(rows(), kSampledRows); ++row) {
    best = std::max(best, {++rows_by_width[width(row)], width(row)});
  }
  return best.second;
}

}  // namespace pushsum::config
