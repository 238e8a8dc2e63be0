// Takes a payload apart in the order in which it was put together.

#ifndef PUSHSUM_CORE_CYCLE_PAYLOAD_READER_H_
#define PUSHSUM_CORE_CYCLE_PAYLOAD_READER_H_

#include <cstddef>
#include <cstdint>
#include <limits>

#include "core/cycle/parcel.h"

namespace pushsum {

// A read that fails gives 0 and is remembered, so a caller checks only once.
class PayloadReader {
 public:
  // The payload must outlive it.
  explicit PayloadReader(const Payload& payload) : payload_(payload) {}

  uint64_t Word(uint64_t most = std::numeric_limits<uint64_t>::max()) {
    Require(words_ < payload_.words.size() && payload_.words[words_] <= most);
    return sound_ ? payload_.words[words_++] : 0;
  }

  double Number() {
    Require(numbers_ < payload_.numbers.size());
    return sound_ ? payload_.numbers[numbers_++] : 0;
  }

  void Require(bool holds) { sound_ &= holds; }

  // Whether every read succeeded, and nothing is left.
  bool whole() const {
    return sound_ && words_ == payload_.words.size() &&
           numbers_ == payload_.numbers.size();
  }

 private:
  const Payload& payload_;
  size_t words_ = 0;
  size_t numbers_ = 0;
  bool sound_ = true;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_PAYLOAD_READER_H_
