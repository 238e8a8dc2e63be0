#include "core/faults.h"

#include "absl/strings/str_cat.h"

namespace pushsum {
namespace {

constexpr Duration kLongestDelay = std::chrono::hours(1);

bool IsProbability(double p) { return p >= 0 && p <= 1; }

bool IsDelay(Duration d) { return d >= Duration(0) && d <= kLongestDelay; }

template <typename... Parts>
absl::Status BadFault(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

}  // namespace

Faults Faults::With(const Faults& own) const {
  Faults merged = *this;
  if (own.loss) {
    merged.loss = own.loss;
    merged.pattern.reset();
  }
  if (own.burst) merged.burst = own.burst;
  if (own.delay) merged.delay = own.delay;
  if (own.jitter) merged.jitter = own.jitter;
  if (own.duplicate) merged.duplicate = own.duplicate;
  if (own.max_gap) merged.max_gap = own.max_gap;
  if (own.pattern) merged.pattern = own.pattern;
  if (own.bandwidth) merged.bandwidth = own.bandwidth;
  return merged;
}

absl::Status Faults::Validate() const {
  if (loss && !IsProbability(*loss)) {
    return BadFault("loss is ", *loss, "; write 0 to 1, or 0% to 100%");
  }
  if (duplicate && !IsProbability(*duplicate)) {
    return BadFault("duplicate is ", *duplicate,
                    "; write 0 to 1, or 0% to 100%");
  }
  if (burst && !(*burst >= 1 && *burst <= 1e9)) {
    return BadFault("burst is ", *burst,
                    "; a run of losses is 1 to 1e9 messages long");
  }
  if (burst && loss && *loss < 1 && *burst * (1 + 1e-9) < *loss / (1 - *loss)) {
    return BadFault("runs of ", *burst, " losses cannot add up to a loss of ",
                    *loss, "; raise burst to at least ", *loss / (1 - *loss));
  }
  if (!IsDelay(delay.value_or(Duration(0))) ||
      !IsDelay(jitter.value_or(Duration(0)))) {
    return BadFault("delay and jitter must be between 0s and 1h");
  }
  if (bandwidth && !IsBandwidth(*bandwidth)) {
    return BadFault("bandwidth must be between 100bit and 1000Gbit");
  }
  if (max_gap == 0U) {
    return BadFault("max-gap is 0; write 1 or more (1 delivers every round)");
  }
  if (pattern && pattern->find_first_not_of("01") != std::string::npos) {
    return BadFault("a pattern may hold only 0 (drop) and 1 (deliver)");
  }
  return absl::OkStatus();
}

}  // namespace pushsum
