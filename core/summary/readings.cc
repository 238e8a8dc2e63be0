#include "core/summary/readings.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/input.h"
#include "core/status_macros.h"

namespace pushsum {
namespace {

// StrCat keeps six digits, which can make a reading look like its range's end.
std::string AllDigits(double value) {
  std::array<char, 32> text;
  return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

}  // namespace

Readings::Readings(std::vector<Field> fields, double weight)
    : fields_(std::move(fields)),
      weight_(weight),
      slots_(fields_.size()),
      refusals_(fields_.size()) {}

absl::Status Readings::Check(size_t field, double value) const {
  if (value == kNoReading) return absl::OkStatus();
  const Field& rule = fields_[field];
  const bool usable = IsUsableInput(value, weight_);
  if (usable && rule.least <= value && value <= rule.most)
    return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat(
      "refused the reading ", AllDigits(value), " of '", rule.name, "': ",
      usable
          ? absl::StrCat("it is outside the range ", AllDigits(rule.least),
                         " to ", AllDigits(rule.most))
          : absl::StrCat("times its weight it must be a finite number under ",
                         kLargestInput)));
}

absl::Status Readings::Admit(size_t field, double value) {
  absl::Status status = Check(field, value);
  refusals_[field].count += status.ok() ? 0 : 1;
  refusals_[field].latest = std::string(status.message());
  return status;
}

absl::Status Readings::Set(size_t field, double value, Instant read_at) {
  PUSHSUM_RETURN_IF_ERROR(Admit(field, value));
  Slot& slot = slots_[field];
  slot = {value, read_at, /*was_set=*/true, slot.source_value};
  return absl::OkStatus();
}

void Readings::HearSource(size_t field, double value, Instant read_at,
                          bool renews) {
  Slot& slot = slots_[field];
  if (std::exchange(slot.source_value, value) == value) {
    const Instant held_until = slot.was_set ? ExpiryOf(field) : slot.read_at;
    if (!renews || read_at < held_until || !Check(field, value).ok()) return;
  }
  if (Admit(field, value).ok())
    slot = {value, read_at, /*was_set=*/false, value};
}

void Readings::Restore(size_t field, Slot slot) {
  if (!Check(field, slot.value).ok()) slot = {};
  // A source's value that was refused is judged again, by today's range.
  if (!slot.was_set) slot.source_value = slot.value;
  slots_[field] = slot;
}

Instant Readings::ExpiryOf(size_t field) const {
  const std::optional<Duration> expire = fields_[field].expire;
  return expire ? slots_[field].read_at + *expire : Instant::max();
}

std::vector<double> Readings::InputAt(Instant now) const {
  std::vector<double> input(slots_.size(), kNoReading);
  for (size_t field = 0; field < slots_.size(); ++field) {
    if (now < ExpiryOf(field)) input[field] = slots_[field].value;
  }
  return input;
}

Instant Readings::NextExpiry(Instant now) const {
  Instant next = Instant::max();
  for (size_t field = 0; field < slots_.size(); ++field) {
    if (now < ExpiryOf(field)) next = std::min(next, ExpiryOf(field));
  }
  return next;
}

std::vector<std::string> Readings::Warnings(Instant now) const {
  std::vector<std::string> warnings;
  for (size_t field = 0; field < slots_.size(); ++field) {
    if (!refusals_[field].latest.empty())
      warnings.push_back(refusals_[field].latest);
    if (slots_[field].value != kNoReading && now >= ExpiryOf(field)) {
      warnings.push_back(absl::StrCat("the reading of '", fields_[field].name,
                                      "' has expired"));
    }
  }
  return warnings;
}

}  // namespace pushsum
