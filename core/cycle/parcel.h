// A parcel is what one member sends to another in a cycle. A parcel that goes
// up to the root is called a part, and one that comes down is called a total.

#ifndef PUSHSUM_CORE_CYCLE_PARCEL_H_
#define PUSHSUM_CORE_CYCLE_PARCEL_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/cycle/block.h"
#include "core/cycle/trees.h"

namespace pushsum {

// The contents of a parcel. Only the mixing knows what they mean.
struct Payload {
  size_t bytes() const {
    return 8 * (words.size() + numbers.size()) + block.size();
  }
  // Whether it is too small to be worth leaving out of a round.
  bool small() const { return bytes() <= 256; }
  bool operator==(const Payload&) const = default;

  std::vector<uint64_t> words;
  std::vector<double> numbers;  // Finite.
  Block block = {};             // Bulk data, which is passed on without a copy.
};

// A parcel never changes once it has been sent. Its sender repeats it until a
// later stage of the cycle shows that it arrived, so losses, duplicates and
// late copies do no harm.
struct Parcel {
  enum Flag : uint32_t {
    // In a part, some member below has a change that no answer covers yet. In
    // a total, an answer that covers such a change is on its way.
    kChanged = 1 << 0,

    // These are for parts.
    kAsked = 1 << 1,  // Some member wants an answer from freshly read inputs.
    kCall = 1 << 2,   // It only wakes the root, and waited for no children.

    // These are for totals.
    kAnswer = 1 << 3,   // The payload is an answer.
    kTake = 1 << 4,     // A computation begins, so members take their inputs.
    kCollect = 1 << 5,  // The next parts carry the mixing's payload.
    kRest = 1 << 6,     // There is no next cycle until a member calls.
  };

  // The most changes of cost that one parcel carries. Others wait their turn.
  static constexpr size_t kMostCosts = 32;

  bool Has(uint32_t any_of) const { return (flags & any_of) != 0; }
  bool operator==(const Parcel&) const = default;

  // A hash of the epoch and its graph. A parcel of another plan is ignored.
  uint64_t plan = 0;
  // Counts from 1 within a plan.
  uint64_t cycle = 0;
  uint32_t flags = 0;
  // The sequence of an answer. In a part, it is the highest that any member
  // below has seen. In a total, it is that of the latest answer.
  uint64_t sequence = 0;
  // Links whose cost has changed. They shape the trees from the next cycle on.
  std::vector<KeyedLink> costs;
  Payload payload;
};

using ParcelPtr = std::shared_ptr<const Parcel>;

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_PARCEL_H_
