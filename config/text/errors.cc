#include "config/text/errors.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/ascii.h"
#include "config/text/passing.h"
#include "config/text/text.h"

namespace pushsum::config {
namespace {

// Insertions, deletions, changes and swaps of neighbours, ignoring case.
size_t EditDistance(std::string_view a, std::string_view b) {
  const auto same = [&](size_t i, size_t j) {
    return absl::ascii_tolower(a[i]) == absl::ascii_tolower(b[j]);
  };
  std::vector<size_t> before(b.size() + 1);
  std::vector<size_t> last(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 0; i < a.size(); ++i) {
    before.swap(last);
    last.swap(row);
    row[0] = i + 1;
    for (size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min(
          {row[j] + 1, last[j + 1] + 1, last[j] + (same(i, j) ? 0 : 1)});
      if (i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j)) {
        row[j + 1] = std::min(row[j + 1], before[j - 1] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

absl::Status Place::Locate(const absl::Status& status) const {
  if (status.ok()) return status;
  const absl::Status located =
      line == 0 ? Invalid(file, ": ", status.message())
                : Invalid(file, ":", line, ": ", status.message());
  return MayPass(status) ? Passing(located) : located;
}

std::string Quoted(std::string_view text) {
  constexpr size_t kLongestQuote = 80;
  std::string quoted = "'";
  while (!text.empty() && quoted.size() <= kLongestQuote) {
    const Character next = FirstCharacter(text);
    if (!next.valid || IsControl(next.code)) {
      absl::StrAppend(&quoted, next.code > 0xff ? "\\u" : "\\x",
                      absl::Hex(next.code, absl::kZeroPad2));
    } else {
      quoted += text.substr(0, next.bytes);
    }
    text.remove_prefix(next.bytes);
  }
  return quoted + (text.empty() ? "'" : "...'");
}

std::string Alternatives(const std::vector<std::string>& words) {
  std::string list;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i > 0) list += i + 1 == words.size() ? " or " : ", ";
    list += words[i];
  }
  return list;
}

std::string SuggestOneOf(std::string_view word,
                         const std::vector<std::string>& words) {
  const std::string nearest = DidYouMean(word, words);
  return nearest.empty() ? "; use " + Alternatives(words) : nearest;
}

std::string DidYouMean(std::string_view word,
                       const std::vector<std::string>& candidates) {
  // A hint is not worth a long wait among a million ids.
  constexpr size_t kMostSteps = 50'000'000;
  size_t steps = 0;
  size_t best = std::min<size_t>((word.size() + 1) / 3, 3) + 1;
  const std::string* nearest = nullptr;
  for (const std::string& candidate : candidates) {
    const size_t gap = std::max(word.size(), candidate.size()) -
                       std::min(word.size(), candidate.size());
    if (gap >= best) continue;
    steps += word.size() * candidate.size() + 64;
    if (steps > kMostSteps) break;
    const size_t distance = EditDistance(word, candidate);
    if (distance < best) {
      best = distance;
      nearest = &candidate;
    }
  }
  return nearest ? Concat("; did you mean ", Quoted(*nearest), "?") : "";
}

}  // namespace pushsum::config
