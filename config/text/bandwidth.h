// Bandwidths as users type them. Inside the programs they are bits a second.

#ifndef PUSHSUM_CONFIG_TEXT_BANDWIDTH_H_
#define PUSHSUM_CONFIG_TEXT_BANDWIDTH_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace pushsum::config {

// "250kbit", "1.5Mbit/s" or "30kB". A kilo is 1,000.
absl::StatusOr<double> ParseBandwidth(std::string_view text);

std::string FormatBandwidth(double bits_per_second);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_BANDWIDTH_H_
