#include "config/data/libsvm.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "config/data/labels.h"
#include "config/method.h"
#include "config/text/local_number.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

constexpr std::string_view kZeroBasedComment =
    "# Column indices are zero-based";
constexpr std::string_view kOneBasedComment = "# Column indices are one-based";

bool SeparatesWords(char c) { return c == ' ' || c == '\t' || c == '\n'; }

// Removes the first word from `text`, with the white space around it.
std::string_view TakeLibsvmWord(std::string_view& text) {
  const auto start = std::ranges::find_if_not(text, SeparatesWords);
  const auto end = std::find_if(start, text.end(), SeparatesWords);
  text = {std::find_if_not(end, text.end(), SeparatesWords), text.end()};
  return {start, end};
}

// Removes the first line from `text`, and returns it without its comment.
std::string_view TakeLibsvmLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return Trim(line.substr(0, line.find('#')));
}

// As scikit-learn writes the labels of a row that has several: "1,2".
bool IsListOfLabels(std::string_view label) {
  return label.find(',') != label.npos &&
         label.find_first_not_of("0123456789+-.,e") == label.npos;
}

// Whether the words after a label could be entries, and not a table's cells.
bool HasOnlyEntries(std::string_view first, std::string_view rest) {
  return std::ranges::count(first, ':') == 1 && first.find(',') == first.npos &&
         rest.find(',') == rest.npos;
}

// Whether a comment above the rows says so, as scikit-learn's does.
std::optional<bool> SaysZeroBased(std::string_view text) {
  for (text = Trim(text); text.starts_with('#');) {
    const std::string_view line = text.substr(0, text.find('\n'));
    if (Trim(line) == kZeroBasedComment) return true;
    if (Trim(line) == kOneBasedComment) return false;
    text = Trim(text.substr(line.size()));
  }
  return std::nullopt;
}

class LibsvmFile final : public DataFile {
 public:
  LibsvmFile(std::string text, std::string path, const TaskConfig& task,
             bool zero_based)
      : text_(std::move(text)),
        path_(std::move(path)),
        first_index_(zero_based ? 0 : 1),
        declared_(task.features),
        classifies_(HasClasses(task)) {
    std::string_view rest = text_;
    for (size_t number = 1; !rest.empty(); ++number) {
      std::string_view entries = TakeLibsvmLine(rest);
      const std::string_view label = TakeLibsvmWord(entries);
      if (!label.empty()) lines_.push_back({label, entries, number});
    }
    // Only a file that has commas pays for looking at every word. A label
    // proves nothing, since its comma may stand between two labels.
    if (text_.find(',') == text_.npos) return;
    for (const Line& line : lines_) {
      for (rest = line.entries; !rest.empty() && !decimal_comma_;) {
        const std::string_view word = TakeLibsvmWord(rest);
        decimal_comma_ = ProvesDecimalComma(word.substr(word.find(':') + 1));
      }
    }
  }

  size_t size() const override { return lines_.size(); }
  Place place(size_t row) const override { return {path_, lines_[row].number}; }

  absl::StatusOr<Column> ReadLabels() const override {
    Column labels;
    labels.Reserve(size());
    for (size_t row = 0; row < size(); ++row) {
      PUSHSUM_RETURN_IF_ERROR(ReadLabel(row, labels));
    }
    return labels;
  }

  absl::StatusOr<RawFeatures> ReadFeatures(
      std::vector<size_t>& rows) const override {
    RawFeatures read;
    read.first_index = first_index_;
    size_t most_entries = 0;
    // The shortest entry is "1:1".
    for (size_t row : rows)
      most_entries += (lines_[row].entries.size() + 1) / 4;
    read.entries.Reserve(rows.size(), most_entries);
    std::vector<Entry> entries;
    for (size_t row : rows) {
      PUSHSUM_RETURN_IF_ERROR(ReadEntries(row, entries));
      for (const auto& [column, value] : entries) {
        read.entries.Add(static_cast<int>(column), value);
        read.width = std::max(read.width, column + 1);
      }
      read.entries.EndRow(0);
    }
    return read;
  }

  std::string Excerpt(std::span<const size_t> rows) const override {
    std::string text = first_index_ == 0 ? Concat(kZeroBasedComment, "\n") : "";
    for (size_t row : rows) {
      // An explicit zero keeps a row without features recognisable as LIBSVM.
      const Line& line = lines_[row];
      text +=
          Concat(line.label, " ", line.entries,
                 line.entries.empty() ? Concat(first_index_, ":0") : "", "\n");
    }
    // The proof of decimal commas may lie in another agent's rows.
    if (decimal_comma_) std::ranges::replace(text, ',', '.');
    return text;
  }

 private:
  struct Line {
    std::string_view label;
    std::string_view entries;
    size_t number;
  };
  using Entry = std::pair<size_t, double>;

  size_t limit() const { return declared_.value_or(kMaxFeatures); }

  absl::Status ReadLabel(size_t row, Column& labels) const {
    const std::string_view label = lines_[row].label;
    if (label.find(':') != label.npos) {
      return place(row).Error("the line starts with ", Quoted(label),
                              "; put its label first");
    }
    if (IsListOfLabels(label) && !(decimal_comma_ && IsLocalNumber(label))) {
      return SeveralLabelsError(label, place(row));
    }
    if (classifies_ &&
        (labels.HasText(label) || IsLongCode(label) || !IsLocalNumber(label))) {
      labels.AddText(label);
      return absl::OkStatus();
    }
    PUSHSUM_ASSIGN_OR_RETURN(const double number, AnyNumber(label, row));
    labels.AddNumber(number);
    return absl::OkStatus();
  }

  // Sorted by their columns.
  absl::Status ReadEntries(size_t row, std::vector<Entry>& entries) const {
    entries.clear();
    for (std::string_view rest = lines_[row].entries; !rest.empty();) {
      if (TakePlainEntry(rest, entries)) continue;
      PUSHSUM_RETURN_IF_ERROR(ReadOddEntry(TakeLibsvmWord(rest), row, entries));
    }
    if (!std::ranges::is_sorted(entries)) std::ranges::sort(entries);
    const auto twice = std::ranges::adjacent_find(entries, {}, &Entry::first);
    if (twice == entries.end()) return absl::OkStatus();
    return place(row).Error("the index ", twice->first + first_index_,
                            " comes twice; keep one");
  }

  // The fast path, for an entry as programs write it. Otherwise does nothing.
  bool TakePlainEntry(std::string_view& rest,
                      std::vector<Entry>& entries) const {
    const char* const end = rest.data() + rest.size();
    size_t index = 0;
    const auto [colon, bad_index] = std::from_chars(rest.data(), end, index);
    if (decimal_comma_ || bad_index != std::errc() || colon == end ||
        *colon != ':' || index - first_index_ >= limit()) {
      return false;
    }
    double value = 0;
    const auto [after, bad_value] = std::from_chars(colon + 1, end, value);
    if (bad_value != std::errc() || !(std::abs(value) < kLargestDatum) ||
        (after != end && !SeparatesWords(*after))) {
      return false;
    }
    entries.emplace_back(index - first_index_, value);
    rest = {std::find_if_not(after, end, SeparatesWords), end};
    return true;
  }

  absl::Status ReadOddEntry(std::string_view word, size_t row,
                            std::vector<Entry>& entries) const {
    if (word.starts_with("qid:")) return absl::OkStatus();
    const char* const end = word.data() + word.size();
    size_t index = 0;
    const auto [colon, bad] = std::from_chars(word.data(), end, index);
    if (bad != std::errc() || end - colon < 2 || *colon != ':') {
      return place(row).Error(
          Quoted(word), " is not a feature; write INDEX:VALUE, as in 3:0.5");
    }
    if (index < first_index_) {
      return place(row).Error(
          "an index is 0, but LIBSVM counts from 1; if all the files count "
          "from 0, add `zero-based: true` to the task's `data`");
    }
    if (index - first_index_ >= limit()) {
      return place(row).Error(
          "the index ", index, " is beyond the ", limit(), " features ",
          declared_ ? "declared; raise `features`" : "allowed; renumber them");
    }
    PUSHSUM_ASSIGN_OR_RETURN(const double value,
                             AnyNumber({colon + 1, end}, row));
    entries.emplace_back(index - first_index_, value);
    return absl::OkStatus();
  }

  absl::StatusOr<double> AnyNumber(std::string_view word, size_t row) const {
    if (decimal_comma_ && word.find('.') != word.npos) {
      return place(row).Error(Quoted(word), " has a point, but the file has ",
                              "decimal commas; use one or the other");
    }
    return CheckDatum(place(row).Locate(ParseLocalNumber(word, decimal_comma_)),
                      place(row));
  }

  const std::string text_;
  const std::string path_;
  const size_t first_index_;
  const std::optional<size_t> declared_;
  const bool classifies_;
  std::deque<Line> lines_;
  bool decimal_comma_ = false;
};

}  // namespace

bool LooksLikeLibsvm(std::string_view text) {
  for (int seen = 0; seen < 100 && !text.empty();) {
    std::string_view line = TakeLibsvmLine(text);
    if (line.empty()) continue;
    ++seen;
    // A time of day in a table has the colon, but comes after a date or a cell.
    const std::string_view label = TakeLibsvmWord(line);
    const std::string_view word = TakeLibsvmWord(line);
    const std::string_view index = word.substr(0, word.find(':'));
    if (!index.empty() && index != word &&
        (index == "qid" || std::ranges::all_of(index, absl::ascii_isdigit)) &&
        (IsLocalNumber(label) ||
         (IsListOfLabels(label) && HasOnlyEntries(word, line)) ||
         (label.find_first_of(",;/.") == label.npos &&
          std::ranges::count(label, '-') < 2))) {
      return true;
    }
  }
  return false;
}

absl::StatusOr<std::unique_ptr<DataFile>> ParseLibsvm(std::string text,
                                                      const std::string& path,
                                                      const TaskConfig& task,
                                                      const Schema* model) {
  const std::optional<bool> said = SaysZeroBased(text);
  if (said && task.zero_based && said != task.zero_based) {
    return Place{path}.Error("a comment says that the indices count from ",
                             *said ? 0 : 1, ", but the task's `zero-based` ",
                             "says otherwise; remove the one that is wrong");
  }
  if (task.categorical.any()) {
    return Place{path}.Error(
        "LIBSVM data has no columns of text; remove `categorical`");
  }
  auto file = std::make_unique<LibsvmFile>(
      std::move(text), path, task,
      said.value_or(
          task.zero_based.value_or(model && model->first_index == 0)));
  if (file->size() > 0) return file;
  return Place{path}.Error("the file has no rows; add some");
}

}  // namespace pushsum::config
