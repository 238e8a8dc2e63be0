// What an agent pushes to its out-neighbours.

#ifndef PUSHSUM_CORE_MESSAGE_H_
#define PUSHSUM_CORE_MESSAGE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "core/push_sum.h"
#include "core/record.h"

namespace pushsum {

struct Stamp {
  uint64_t incarnation = 0;
  uint64_t epoch = 0;
  // Counts from 1 for the whole of an incarnation, across epochs.
  uint64_t round = 0;
  // The task's logical round.
  uint64_t clock = 0;
  // A hash of the sender's records. If it equals the receiver's, the records
  // in the message hold nothing new.
  uint64_t digest = 0;
  // Rounds since the sender, or anyone upstream, last had news.
  uint32_t quiet_rounds = 0;
};

// Borrows its numbers and records from whoever made it.
struct Message {
  Stamp stamp;
  Sums sums;
  std::span<const RecordPtr> records;
};

// A message that owns its contents, for transports that hold messages back.
class StoredMessage {
 public:
  StoredMessage() = default;
  explicit StoredMessage(const Message& message) { Assign(message); }

  void Assign(const Message& message) {
    stamp_ = message.stamp;
    numbers_.resize(message.sums.high.size() + message.sums.low.size());
    std::ranges::copy(
        message.sums.low,
        std::ranges::copy(message.sums.high, numbers_.begin()).out);
    records_.assign(message.records.begin(), message.records.end());
  }

  Message view() const {
    const std::span numbers(numbers_.data(), numbers_.size());
    const size_t size = numbers.size() / 2;
    return {stamp_, {numbers.first(size), numbers.subspan(size)}, records_};
  }

 private:
  Stamp stamp_;
  absl::InlinedVector<double, 2 * kLanes> numbers_;
  std::vector<RecordPtr> records_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MESSAGE_H_
