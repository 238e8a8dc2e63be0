#include "config/text/bandwidth.h"

#include <cmath>
#include <utility>

#include "config/text/errors.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/faults.h"

namespace pushsum::config {

absl::StatusOr<double> ParseBandwidth(std::string_view text) {
  // The spellings of tc are here too, but not its "kbps", which means bytes.
  constexpr std::pair<std::string_view, double> kUnits[] = {
      {"bit", 1},    {"kbit", 1e3}, {"Kbit", 1e3}, {"Mbit", 1e6},
      {"mbit", 1e6}, {"Gbit", 1e9}, {"gbit", 1e9}, {"B", 8},
      {"kB", 8e3},   {"KB", 8e3},   {"MB", 8e6},   {"GB", 8e9}};
  std::string_view whole = Trim(text);
  if (whole.ends_with("/s")) whole.remove_suffix(2);
  const size_t split = whole.find_last_of("0123456789.") + 1;
  const absl::StatusOr<double> amount = ParseNumber(whole.substr(0, split));
  for (const auto& [name, bits] : kUnits) {
    if (!amount.ok() || Trim(whole.substr(split)) != name) continue;
    const double bandwidth = std::round(*amount * bits);
    if (IsBandwidth(bandwidth)) return bandwidth;
    return Invalid(Quoted(text), " is out of range; write 100bit to 1000Gbit");
  }
  return Invalid(Quoted(text),
                 " is not a bandwidth; write a number and a unit ",
                 "(kbit, Mbit, Gbit, kB or MB), like 250kbit");
}

std::string FormatBandwidth(double bits_per_second) {
  if (bits_per_second >= 1e6)
    return FormatNumber(bits_per_second / 1e6) + "Mbit";
  return FormatNumber(bits_per_second / 1e3) + "kbit";
}

}  // namespace pushsum::config
