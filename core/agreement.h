// Tracks how long an agent's estimate has stood still, and within what bounds.

#ifndef PUSHSUM_CORE_AGREEMENT_H_
#define PUSHSUM_CORE_AGREEMENT_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/container/inlined_vector.h"
#include "core/mass.h"
#include "core/task.h"

namespace pushsum {

// A window is a run of rounds in which the estimate moved by less than a
// quarter of the tolerance. Every share that the agent gives during a window
// has a ratio between low() and high(). So once a link has delivered a message
// from the window, any mass that still waits on that link is within those
// bounds too.
class Agreement {
 public:
  // Call this just before the message of `round` goes out. Returns whether the
  // estimate moved by more than rounding. Until a window opens, it reads only
  // one coordinate, whatever the dimension.
  bool Observe(const Task& task, const Mass& mass, uint64_t round);

  void Close() { since_ = 0; }

  // The round that opened the window, or 0 if there is none.
  uint64_t since() const { return since_; }

  // Valid while a window is open.
  std::span<const double> low() const {
    return {values_.data() + dimension(), dimension()};
  }
  std::span<const double> high() const {
    return {values_.data() + 2 * dimension(), dimension()};
  }

 private:
  size_t dimension() const { return values_.size() / 3; }
  bool Widen(const Task& task, const Mass& mass);

  uint64_t since_ = 0;
  // The coordinate that closed the last window, and its latest value.
  size_t witness_ = 0;
  double witnessed_ = 0;
  // The latest estimate, then low(), then high().
  absl::InlinedVector<double, 3> values_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_AGREEMENT_H_
