// Time as the core sees it: numbers that the caller passes in.

#ifndef PUSHSUM_CORE_TIME_H_
#define PUSHSUM_CORE_TIME_H_

#include <chrono>

namespace pushsum {

using Duration = std::chrono::microseconds;

// Time since an origin of the caller's choice, real or simulated.
using Instant = Duration;

inline double Seconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}

}  // namespace pushsum

#endif  // PUSHSUM_CORE_TIME_H_
