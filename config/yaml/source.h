// Looks at YAML's source text, for what yaml-cpp does not tell or check.

#ifndef PUSHSUM_CONFIG_YAML_SOURCE_H_
#define PUSHSUM_CONFIG_YAML_SOURCE_H_

#include <cstddef>
#include <string_view>

#include "absl/status/status.h"

namespace pushsum::config {

// For a quoted scalar at the start of `source`: whether its closing quote is
// missing, so that it runs to the end of the file or over other keys.
bool QuoteRunsAway(std::string_view source);

// How the null at the start of `source` was spelled, or "" if by nothing at
// all. An agent may be called `null`.
std::string_view NullSpelling(std::string_view source, bool is_key);

// Refuses what must not reach yaml-cpp: control characters, one of which it
// takes for the end of the file, and brackets too deep or too full, since it
// reads all of a bracketed value into memory before it reports any of it.
absl::Status ScreenYaml(std::string_view source, std::string_view path);

// Turns yaml-cpp's message about a line into a cause and a remedy.
absl::Status ExplainSyntaxError(std::string_view message, size_t line,
                                std::string_view source, std::string_view path);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_YAML_SOURCE_H_
