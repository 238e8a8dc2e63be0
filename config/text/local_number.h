// Numbers as spreadsheets write them around the world.

#ifndef PUSHSUM_CONFIG_TEXT_LOCAL_NUMBER_H_
#define PUSHSUM_CONFIG_TEXT_LOCAL_NUMBER_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace pushsum::config {

// Whether this is a number whose comma can only be decimal: "21,5" or "0,125",
// but not "1,250".
bool ProvesDecimalComma(std::string_view text);

// Rewrites "1.234,5", "1 234,5" or "1,234.5" as "1234.5", and leaves as it is
// what it does not understand. `decimal_comma` says whether the file has proof
// of one. "1,250" without that proof and "1.250" with it are errors, since they
// could be a thousand times larger or smaller.
absl::StatusOr<std::string> WithDecimalPoint(std::string_view text,
                                             bool decimal_comma);

// WithDecimalPoint, then ParseNumber.
absl::StatusOr<double> ParseLocalNumber(std::string_view text,
                                        bool decimal_comma);

// Whether this reads as a number under either convention.
bool IsLocalNumber(std::string_view text);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_LOCAL_NUMBER_H_
