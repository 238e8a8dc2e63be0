// One agent's latest reading of each field, with its range and expiry applied.

#ifndef PUSHSUM_CORE_SUMMARY_READINGS_H_
#define PUSHSUM_CORE_SUMMARY_READINGS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/field.h"
#include "core/time.h"

namespace pushsum {

// A reading is either set by a caller, or comes from the field's source: the
// cluster file or a file that a sensor writes. One that was set holds until it
// expires or the source changes its value. Any value may be kNoReading.
//
// A refused reading is counted, and leaves the one before it in place.
class Readings {
 public:
  // All that there is to keep of one field across a restart.
  struct Slot {
    bool operator==(const Slot&) const = default;

    double value = kNoReading;
    Instant read_at = kLongAgo;
    bool was_set = false;
    double source_value = kNoReading;
  };

  // A time at which every reading that can expire has done so.
  static constexpr Instant kLongAgo = Instant::min();

  Readings(std::vector<Field> fields, double weight);

  absl::Status Set(size_t field, double value, Instant read_at);

  // Passes on the value that the field's source now gives. If the value has not
  // changed, the only effect is to renew the reading, and that only if `renews`
  // says that it was measured again.
  void HearSource(size_t field, double value, Instant read_at, bool renews);

  // Restores a slot that was saved before a restart. A value that is now out of
  // range is dropped.
  void Restore(size_t field, Slot slot);

  // The readings that count at this time, as the input of a Summary.
  std::vector<double> InputAt(Instant now) const;
  // The first time after `now` at which that changes, or Instant::max().
  Instant NextExpiry(Instant now) const;

  std::span<const Field> fields() const { return fields_; }
  std::span<const Slot> slots() const { return slots_; }
  uint64_t refused(size_t field) const { return refusals_[field].count; }
  // Returns a sentence for each field whose latest reading was refused or has
  // expired.
  std::vector<std::string> Warnings(Instant now) const;

 private:
  struct Refusals {
    uint64_t count = 0;
    std::string latest;  // Empty once a good reading has followed.
  };

  absl::Status Check(size_t field, double value) const;
  absl::Status Admit(size_t field, double value);
  Instant ExpiryOf(size_t field) const;

  std::vector<Field> fields_;
  double weight_;
  std::vector<Slot> slots_;
  std::vector<Refusals> refusals_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_SUMMARY_READINGS_H_
