#include "config/yaml/source.h"

#include <yaml-cpp/exceptions.h>

#include <algorithm>
#include <optional>

#include "config/text/errors.h"
#include "config/text/limits.h"
#include "config/text/text.h"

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

std::optional<size_t> FindBracketFlood(std::string_view source) {
  // This scan is rough, so it leaves close calls to the parser.
  constexpr size_t kFlood = 16 * kMaxNesting;
  size_t depth = 0;
  char last_mark = '\n';
  for (size_t i = 0; i < source.size(); ++i) {
    const char c = source[i];
    const bool starts_word = i == 0 || IsAnyOf(source[i - 1], " \t\n[{,:");
    const bool starts_value = starts_word && IsAnyOf(last_mark, "\n[{,:-");
    if (c != ' ' && c != '\t') last_mark = c;
    if (starts_word && c == '#') {
      i = std::min(source.find('\n', i), source.size()) - 1;
    } else if (starts_value && IsAnyOf(c, "\"'")) {
      i += std::min(ClosingQuote(source.substr(i)), source.size());
    } else if (IsAnyOf(c, "[{") && (starts_word || depth > 0)) {
      if (++depth > kFlood) return i;
    } else if (IsAnyOf(c, "]}") && depth > 0) {
      --depth;
    }
  }
  return std::nullopt;
}

// What looks right on the screen, and is the likely cause of a later error.
struct Lookalike {
  std::string_view text;
  const char* advice;
};
// yaml-cpp misjudges the indentation of a list's item that has both.
constexpr const char* kTaggedBlock =
    "a number in a list cannot have both a tag and `|` or `>`; save the file "
    "without PyYAML's default_style";
constexpr Lookalike kLookalikes[] = {
    {"\n\t", "this line is indented with a tab; use spaces"},
    {"\n\u00a0", "this line is indented with no-break spaces; retype them"},
    {":\u00a0", "a no-break space follows the colon; retype it"},
    {"- !!float |", kTaggedBlock},
    {"- !!float >", kTaggedBlock},
    {"- !!int |", kTaggedBlock},
    {"- !!int >", kTaggedBlock},
    {"```", "this is a Markdown fence; remove it"}};

}  // namespace

std::string_view QuotedScalar(std::string_view source) {
  source = SkipProperties(source);
  if (!source.starts_with('"') && !source.starts_with('\'')) return {};
  return source.substr(0, std::min(ClosingQuote(source), source.size()) + 1);
}

bool QuoteRunsAway(std::string_view quoted, size_t indent) {
  if (quoted.empty()) return false;
  if (ClosingQuote(quoted) == quoted.npos) return true;
  for (size_t end = quoted.find('\n'); end != quoted.npos;) {
    const size_t start = end + 1;
    end = quoted.find('\n', start);
    const std::string_view line = quoted.substr(start, end - start);
    // Most parsers forgive too little indentation, so the line must also look
    // like a key or an item.
    if (line.find_first_not_of(' ') < indent &&
        (line.find(": ") != line.npos || line.ends_with(':') ||
         Trim(line).starts_with("- "))) {
      return true;
    }
  }
  return false;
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

absl::Status ScreenYaml(std::string_view source, std::string_view path) {
  const auto* control = std::ranges::find_if(source, [](unsigned char c) {
    return c < ' ' && c != '\n' && c != '\t';
  });
  if (control != source.end()) {
    return Place{path, LineAt(source, control - source.begin())}.Error(
        "this line holds the control character ", Quoted({control, 1}),
        "; remove it");
  }
  if (const std::optional<size_t> flood = FindBracketFlood(source)) {
    return Place{path, LineAt(source, *flood)}.Error(
        "brackets nest past the limit of ", kMaxNesting, " levels; close them");
  }
  const size_t values = std::ranges::count_if(
      source, [](char c) { return c == ',' || c == '[' || c == '{'; });
  if (values > kMaxBracketedValues) {
    return Place{path}.Error(
        "the file has more commas and brackets than the limit of ",
        kMaxBracketedValues, "; move inputs and links into tables");
  }
  return absl::OkStatus();
}

absl::Status ExplainSyntaxError(std::string_view message, size_t line,
                                std::string_view source,
                                std::string_view path) {
  const Place place{
      path, std::min(line, LineAt(source, source.find_last_not_of('\n')))};
  for (const Lookalike& lookalike : kLookalikes) {
    const size_t at = source.find(lookalike.text);
    if (at == source.npos) continue;
    const size_t found = LineAt(source, at + 1);
    if (found <= place.line) return Place{path, found}.Error(lookalike.advice);
  }
  if (message == YAML::ErrorMsg::END_OF_SEQ_FLOW ||
      message == YAML::ErrorMsg::END_OF_MAP_FLOW) {
    return place.Error("a bracket or comma is missing here or above; close ",
                       "every [ and {, and quote text that holds one");
  }
  if (message == YAML::ErrorMsg::UNKNOWN_ANCHOR) {
    return place.Error("this alias has no anchor above it; add the &anchor, ",
                       "or quote text that starts with *");
  }
  return place.Error("this is not YAML (", Quoted(message),
                     "); check the indentation, colons and quotes");
}

}  // namespace pushsum::config
