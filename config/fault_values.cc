#include "config/fault_values.h"

#include <algorithm>
#include <optional>

#include "config/text/bandwidth.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

template <typename T>
absl::Status StoreFault(const absl::StatusOr<T>& value,
                        std::optional<T>& field) {
  if (value.ok()) field = *value;
  return value.status();
}

absl::Status ParseKnownFault(std::string_view key, std::string_view value,
                             Faults& faults) {
  if (key == "loss") return StoreFault(ParseProbability(value), faults.loss);
  if (key == "burst") return StoreFault(ParseNumber(value), faults.burst);
  if (key == "delay") return StoreFault(ParseDuration(value), faults.delay);
  if (key == "jitter") return StoreFault(ParseDuration(value), faults.jitter);
  if (key == "max-gap") return StoreFault(ParseCount(value), faults.max_gap);
  if (key == "duplicate") {
    return StoreFault(ParseProbability(value), faults.duplicate);
  }
  if (key == "bandwidth") {
    return StoreFault(ParseBandwidth(value), faults.bandwidth);
  }
  faults.pattern = value;
  return absl::OkStatus();
}

}  // namespace

const std::vector<std::string>& FaultKeys() {
  static const std::vector<std::string> keys = {
      "loss",      "burst",   "delay",   "jitter",
      "duplicate", "max-gap", "pattern", "bandwidth"};
  return keys;
}

absl::Status ParseFault(std::string_view key, std::string_view value,
                        Faults& faults) {
  if (std::ranges::count(FaultKeys(), key) == 0) {
    return Invalid("unknown fault ", Quoted(key),
                   SuggestOneOf(key, FaultKeys()));
  }
  // The field is checked alone: the next key may yet make the whole valid.
  Faults one;
  if (absl::Status read = ParseKnownFault(key, value, one); !read.ok()) {
    return Invalid(key, ": ", read.message());
  }
  PUSHSUM_RETURN_IF_ERROR(one.Validate());
  return ParseKnownFault(key, value, faults);
}

std::vector<std::pair<std::string, std::string>> FormatFaults(
    const Faults& faults) {
  std::vector<std::pair<std::string, std::string>> pairs;
  const auto add = [&](const char* key, const auto& field, auto format) {
    if (field) pairs.emplace_back(key, format(*field));
  };
  add("loss", faults.loss, FormatNumber);
  add("burst", faults.burst, FormatNumber);
  add("delay", faults.delay, FormatDuration);
  add("jitter", faults.jitter, FormatDuration);
  add("duplicate", faults.duplicate, FormatNumber);
  add("max-gap", faults.max_gap, Concat<uint64_t>);
  add("pattern", faults.pattern, Concat<std::string>);
  add("bandwidth", faults.bandwidth, FormatBandwidth);
  return pairs;
}

}  // namespace pushsum::config
