// When an agent that waits for nobody runs its next round.

#ifndef PUSHSUM_CORE_PACER_H_
#define PUSHSUM_CORE_PACER_H_

#include <algorithm>
#include <cstdint>

#include "core/time.h"

namespace pushsum {

// Weight is the clock. An agent gives a new share as soon as enough weight has
// arrived, so rounds go as fast as the network carries them. Meanwhile it only
// repeats its sums, which is what gets past lost messages. Sharing on a timer
// instead would put nearly all mass in flight on slow links, where it does not
// mix.
class Pacer {
 public:
  // Rounds without news, here or upstream, after which an agent is at rest.
  static constexpr uint32_t kRoundsToRest = 64;

  // The wait before sums are repeated while there is news.
  static constexpr Duration kRepeatAfter = std::chrono::milliseconds(1);

  // A message arrived, from a sender that has been quiet for so long.
  void Hear(uint32_t quiet_rounds, bool brought_something) {
    if (quiet_rounds < kRoundsToRest - 1) {
      urgent_ |= at_rest();
      quiet_rounds_ = std::min(quiet_rounds_, quiet_rounds);
    }
    fed_ |= brought_something;
  }

  // Something happened here that should go out at once.
  void Hurry() {
    urgent_ = true;
    quiet_rounds_ = 0;
    hungry_rounds_ = 0;
  }

  // Decides whether the coming round gives shares.
  bool Shares(double weight) {
    if (weight >= enough_weight_) {
      enough_weight_ = std::clamp(weight / 2, enough_weight_, kMostWeight);
      return true;
    }
    // On an unbalanced graph some agents never see much weight.
    if (fed_) enough_weight_ *= 0.9;
    return false;
  }

  void EndRound(Instant now, bool news) {
    quiet_rounds_ = news ? 0 : std::min(quiet_rounds_ + 1, kRoundsToRest);
    hungry_rounds_ = fed_ ? 0 : std::min(hungry_rounds_ + 1, 1U << 12);
    last_round_ = now;
    urgent_ = fed_ = false;
  }

  Instant NextRound(double weight, Duration heartbeat) const {
    if (urgent_) return last_round_;
    if (at_rest()) return last_round_ + heartbeat;
    if (fed_ && weight >= enough_weight_) return last_round_;
    // The longer nothing comes, the less often it is worth repeating.
    const uint32_t patience = std::max(hungry_rounds_ / 16, 1U);
    return last_round_ +
           std::min(kRepeatAfter * patience * patience, heartbeat);
  }

  bool at_rest() const { return quiet_rounds_ >= kRoundsToRest; }
  uint32_t quiet_rounds() const { return quiet_rounds_; }

 private:
  // The mean weight is 1, so once sums get through, someone always has this.
  static constexpr double kMostWeight = 0.5;

  double enough_weight_ = kMostWeight;
  Instant last_round_{};
  uint32_t quiet_rounds_ = 0;
  uint32_t hungry_rounds_ = 0;
  bool urgent_ = true;
  bool fed_ = false;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_PACER_H_
