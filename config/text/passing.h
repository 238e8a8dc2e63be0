// Marks the errors that may pass by themselves. A file that cannot be opened
// may be on a disk that is not mounted yet, whereas a mistake in a file stays
// until someone mends it. The mark changes neither the code nor the message.

#ifndef PUSHSUM_CONFIG_TEXT_PASSING_H_
#define PUSHSUM_CONFIG_TEXT_PASSING_H_

#include "absl/status/status.h"
#include "absl/strings/cord.h"

namespace pushsum::config {

inline constexpr char kMayPassMark[] = "pushsum/may-pass";

inline absl::Status Passing(absl::Status error) {
  error.SetPayload(kMayPassMark, absl::Cord());
  return error;
}

inline bool MayPass(const absl::Status& error) {
  return error.GetPayload(kMayPassMark).has_value();
}

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_PASSING_H_
