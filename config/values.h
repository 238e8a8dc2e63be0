// The values that users type, in files and on the command line alike. Errors
// name the text and the form expected; the caller adds the place.

#ifndef PUSHSUM_CONFIG_VALUES_H_
#define PUSHSUM_CONFIG_VALUES_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/faults.h"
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

// The keys that ParseFault knows.
const std::vector<std::string>& FaultKeys();

// Sets one fault from its key and value as the cluster file spells them.
absl::Status ParseFault(std::string_view key, std::string_view value,
                        Faults& faults);

// The set fields as (key, value) pairs that ParseFault reads back.
std::vector<std::pair<std::string, std::string>> FormatFaults(
    const Faults& faults);

// An agent's watched input file: one number for each coordinate.
absl::StatusOr<std::vector<double>> ReadInputFile(const std::string& path);

// "; did you mean 'x'?" for the nearest candidate, or "" if none is near.
std::string DidYouMean(std::string_view word,
                       const std::vector<std::string>& candidates);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_VALUES_H_
