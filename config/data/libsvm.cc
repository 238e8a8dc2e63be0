#include "config/data/libsvm.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "config/method.h"
#include "config/text/local_number.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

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

class LibsvmFile final : public DataFile {
 public:
  LibsvmFile(std::string text, std::string path, const TaskConfig& task)
      : text_(std::move(text)),
        path_(std::move(path)),
        first_index_(task.zero_based ? 0 : 1),
        declared_(task.features) {
    std::string_view rest = text_;
    for (size_t number = 1; !rest.empty(); ++number) {
      std::string_view entries = TakeLibsvmLine(rest);
      const std::string_view label = TakeLibsvmWord(entries);
      if (!label.empty()) lines_.push_back({label, entries, number});
    }
    // Only a file that has commas pays for looking at every word.
    rest = text_.find(',') == text_.npos ? std::string_view() : text_;
    while (!rest.empty() && !decimal_comma_) {
      std::string_view line = TakeLibsvmLine(rest);
      while (!line.empty() && !decimal_comma_) {
        const std::string_view word = TakeLibsvmWord(line);
        decimal_comma_ = ProvesDecimalComma(word.substr(word.find(':') + 1));
      }
    }
  }

  size_t size() const override { return lines_.size(); }
  Place place(size_t row) const override { return {path_, lines_[row].number}; }
  size_t features() const override { return features_; }

  absl::StatusOr<std::string_view> Label(size_t row) const override {
    const std::string_view label = lines_[row].label;
    if (label.find(':') == label.npos) return label;
    return place(row).Error("the line starts with ", Quoted(label),
                            "; put its label first");
  }

  absl::StatusOr<double> Target(size_t row) const override {
    PUSHSUM_ASSIGN_OR_RETURN(const std::string_view label, Label(row));
    return AnyNumber(label, row);
  }

  size_t MostEntries(size_t row) const override {
    // The shortest entry is "1:1".
    return (lines_[row].entries.size() + 1) / 4;
  }

  absl::Status ReadFeatures(size_t row, Rows& rows) override {
    entries_.clear();
    for (std::string_view rest = lines_[row].entries; !rest.empty();) {
      if (TakePlainEntry(rest)) continue;
      PUSHSUM_RETURN_IF_ERROR(ReadOddEntry(TakeLibsvmWord(rest), row));
    }
    if (!std::ranges::is_sorted(entries_)) std::ranges::sort(entries_);
    const auto twice = std::ranges::adjacent_find(entries_, {}, &Entry::first);
    if (twice != entries_.end()) {
      return place(row).Error("the index ", twice->first + first_index_,
                              " comes twice; keep one");
    }
    for (const auto& [column, value] : entries_) {
      rows.Add(static_cast<int>(column), value);
      features_ = std::max(features_, column + 1);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> Excerpt(
      std::span<const size_t> rows) const override {
    std::string text;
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

  // The fast path, for an entry as programs write it. Otherwise does nothing.
  bool TakePlainEntry(std::string_view& rest) {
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
    entries_.emplace_back(index - first_index_, value);
    rest = {std::find_if_not(after, end, SeparatesWords), end};
    return true;
  }

  absl::Status ReadOddEntry(std::string_view word, size_t row) {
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
    entries_.emplace_back(index - first_index_, value);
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
  std::deque<Line> lines_;
  bool decimal_comma_ = false;
  size_t features_ = 0;
  std::vector<Entry> entries_;  // Of the row being read.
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
        (IsLocalNumber(label) || (label.find_first_of(",;/.") == label.npos &&
                                  std::ranges::count(label, '-') < 2))) {
      return true;
    }
  }
  return false;
}

absl::StatusOr<std::unique_ptr<DataFile>> ParseLibsvm(std::string text,
                                                      const std::string& path,
                                                      const TaskConfig& task) {
  auto file = std::make_unique<LibsvmFile>(std::move(text), path, task);
  if (file->size() > 0) return file;
  return Place{path}.Error("the file has no rows; add some");
}

}  // namespace pushsum::config
