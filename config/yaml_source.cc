#include "config/yaml_source.h"

#include <algorithm>

#include "config/limits.h"

namespace pushsum::config {
namespace {

bool IsAnyOf(char c, std::string_view characters) {
  return characters.find(c) != characters.npos;
}

// Steps over any anchor and tag before a value.
std::string_view SkipProperties(std::string_view source) {
  while (source.starts_with('&') || source.starts_with('!')) {
    const size_t value =
        source.find_first_not_of(" \t\n", source.find_first_of(" \t\n,]}"));
    source.remove_prefix(std::min(value, source.size()));
  }
  return source;
}

// The offset of the quote that closes the one at the start, or npos.
size_t ClosingQuote(std::string_view source) {
  const char quote = source[0];
  for (size_t i = 1; i < source.size(); ++i) {
    if (quote == '"' ? source[i] == '\\' : source.substr(i, 2) == "''") {
      ++i;
    } else if (source[i] == quote) {
      return i;
    }
  }
  return source.npos;
}

}  // namespace

bool QuoteRunsAway(std::string_view source) {
  source = SkipProperties(source);
  if (!source.starts_with('"') && !source.starts_with('\'')) return false;
  const size_t end = ClosingQuote(source);
  if (end == source.npos) return true;
  // Programs fold long text over lines, so a line break alone proves nothing.
  const std::string_view inside = source.substr(0, end);
  const std::string_view later =
      inside.substr(std::min(inside.find('\n'), inside.size()));
  return later.find(": ") != later.npos || later.find(":\n") != later.npos ||
         later.find("- ") != later.npos;
}

std::string_view NullSpelling(std::string_view source, bool is_key) {
  source = SkipProperties(source);
  for (std::string_view word : {"null", "Null", "NULL", "~"}) {
    if (!source.starts_with(word)) continue;
    // An empty value is marked at whatever follows it, such as the next key.
    const size_t next = source.find_first_not_of(" \t", word.size());
    if (next == source.npos || IsAnyOf(source[next], is_key ? ":" : "\n,]}#")) {
      return word;
    }
  }
  return "";
}

std::optional<size_t> FindBracketFlood(std::string_view source) {
  // This scan is rough, so it leaves close calls to the parser.
  constexpr size_t kFlood = 16 * kMaxNesting;
  size_t depth = 0;
  for (size_t i = 0; i < source.size(); ++i) {
    const char c = source[i];
    const bool starts_word = i == 0 || IsAnyOf(source[i - 1], " \t\n[{,:");
    if (starts_word && c == '#') {
      i = std::min(source.find('\n', i), source.size());
    } else if (starts_word && IsAnyOf(c, "\"'")) {
      i += std::min(ClosingQuote(source.substr(i)), source.size());
    } else if (IsAnyOf(c, "[{") && (starts_word || depth > 0)) {
      if (++depth > kFlood) return i;
    } else if (IsAnyOf(c, "]}") && depth > 0) {
      --depth;
    }
  }
  return std::nullopt;
}

}  // namespace pushsum::config
