// Remembers which counters of one session have come.

#ifndef PUSHSUM_NET_PUSH_UDP_REPLAY_WINDOW_H_
#define PUSHSUM_NET_PUSH_UDP_REPLAY_WINDOW_H_

#include <algorithm>
#include <bitset>
#include <cstdint>

namespace pushsum::net {

class ReplayWindow {
 public:
  // A counter this far behind the highest is taken to have come.
  static constexpr uint64_t kWidth = 2048;

  // Notes the counter, and returns whether it is new.
  bool Admit(uint64_t counter) {
    if (counter > highest_) {
      seen_ <<= std::min(counter - highest_, kWidth);
      highest_ = counter;
    }
    const uint64_t behind = highest_ - counter;
    if (behind >= kWidth || seen_[behind]) return false;
    seen_[behind] = true;
    return true;
  }

  uint64_t highest() const { return highest_; }

 private:
  uint64_t highest_ = 0;
  std::bitset<kWidth> seen_;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_REPLAY_WINDOW_H_
