// Looks at YAML's source text, for what yaml-cpp does not tell or check.

#ifndef PUSHSUM_CONFIG_YAML_SOURCE_H_
#define PUSHSUM_CONFIG_YAML_SOURCE_H_

#include <cstddef>
#include <optional>
#include <string_view>

namespace pushsum::config {

// For a quoted scalar at the start of `source`: whether its closing quote is
// missing, so that it runs to the end of the file or over other keys.
bool QuoteRunsAway(std::string_view source);

// How the null at the start of `source` was spelled, or "" if by nothing at
// all. An agent may be called `null`.
std::string_view NullSpelling(std::string_view source, bool is_key);

// Where brackets first nest far past the limit. yaml-cpp reads all of a
// bracketed value into memory before it reports any of it.
std::optional<size_t> FindBracketFlood(std::string_view source);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_YAML_SOURCE_H_
