// The values that users type, in files and on the command line alike. Errors
// name the text and the form expected; the caller adds the place.

#ifndef PUSHSUM_CONFIG_TEXT_VALUES_H_
#define PUSHSUM_CONFIG_TEXT_VALUES_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/time.h"

namespace pushsum::config {

// A finite decimal number.
absl::StatusOr<double> ParseNumber(std::string_view text);

// The shortest text that reads back as the same double.
std::string FormatNumber(double value);

// Decimal digits alone, so "010" is ten.
absl::StatusOr<uint64_t> ParseCount(std::string_view text);

// "0.3" or "30%", from 0 to 1.
absl::StatusOr<double> ParseProbability(std::string_view text);

// "20ms", "1.5s": the unit (us, ms, s, m, h) is required.
absl::StatusOr<Duration> ParseDuration(std::string_view text);
std::string FormatDuration(Duration duration);

struct HostPort {
  std::string host;  // An IPv6 address keeps its brackets.
  int port = 0;
};
absl::StatusOr<HostPort> ParseHostPort(std::string_view text);

// Whether text can be an agent's id: any script and any punctuation, but no
// arrow, no control character and no space at either end.
absl::Status CheckId(std::string_view id);

// "a -> b" gives one link and "a <-> b" two. Spaces are optional.
struct NamedLink {
  std::string from;
  std::string to;
};
absl::StatusOr<std::vector<NamedLink>> ParseLinks(std::string_view text);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_VALUES_H_
