// The real clock, in the core's units.

#ifndef PUSHSUM_RUNTIME_CLOCK_H_
#define PUSHSUM_RUNTIME_CLOCK_H_

#include <chrono>

#include "core/time.h"

namespace pushsum {

// Monotonic.
inline Instant Now() {
  return std::chrono::duration_cast<Duration>(
      std::chrono::steady_clock::now().time_since_epoch());
}

// A deadline as gRPC takes it.
inline std::chrono::system_clock::time_point After(Duration wait) {
  return std::chrono::system_clock::now() + wait;
}

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_CLOCK_H_
