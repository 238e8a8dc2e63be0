// Looks at YAML's source text, for what yaml-cpp does not tell or check.

#ifndef PUSHSUM_CONFIG_YAML_SOURCE_H_
#define PUSHSUM_CONFIG_YAML_SOURCE_H_

#include <cstddef>
#include <string_view>

#include "absl/status/status.h"

namespace pushsum::config {

// The quoted scalar at the start of `source`, after any anchor and tag, with
// its quotes. It is empty if there is none, and runs to the end if it is not
// closed.
std::string_view QuotedScalar(std::string_view source);

// Whether the closing quote of such a scalar is missing. yaml-cpp then reads on
// to the end of the file, or to some later quote. YAML lets text continue only
// on lines with at least `indent` spaces, so no valid file is suspected.
bool QuoteRunsAway(std::string_view quoted, size_t indent);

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
