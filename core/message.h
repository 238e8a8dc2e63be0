// What an agent pushes to its out-neighbours.

#ifndef PUSHSUM_CORE_MESSAGE_H_
#define PUSHSUM_CORE_MESSAGE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/record.h"
#include "core/sums.h"

namespace pushsum {

struct Stamp {
  uint64_t incarnation = 0;
  uint64_t epoch = 0;
  // Counts from 1 for the whole of an incarnation, across epochs.
  uint64_t round = 0;
  // The sender's Task::clock(), for methods whose agents share a round number.
  uint64_t clock = 0;
  // A hash of the sender's records. If it equals the receiver's, the records
  // in the message hold nothing new.
  uint64_t digest = 0;
  // Rounds since the sender, or any agent that can reach it, last had news.
  // core/pacer.h says what counts as news.
  uint32_t quiet_rounds = 0;
};

// Borrows its numbers and records from whoever made it.
struct Message {
  Stamp stamp;
  Sums sums;
  std::span<const RecordPtr> records;
};

// A message that owns its contents, for transports that hold messages back or
// hand one to many agents.
class StoredMessage {
 public:
  StoredMessage() = default;
  explicit StoredMessage(const Message& message) { Assign(message); }

  void Assign(const Message& message) {
    stamp_ = message.stamp;
    sums_.Assign(message.sums);
    if (!std::ranges::equal(records_, message.records)) {
      records_.assign(message.records.begin(), message.records.end());
    }
  }

  Message view() const { return {stamp_, sums_.view(), records_}; }
  const Stamp& stamp() const { return stamp_; }
  const StoredSums& sums() const { return sums_; }

 private:
  Stamp stamp_;
  StoredSums sums_;
  std::vector<RecordPtr> records_;
};

// A message that has come in on a link.
struct Arrival {
  size_t link;
  const StoredMessage* message;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MESSAGE_H_
