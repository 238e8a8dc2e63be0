// Decides when an agent runs its next round. Agents never wait for one
// another's rounds.

#ifndef PUSHSUM_CORE_PACER_H_
#define PUSHSUM_CORE_PACER_H_

#include <algorithm>
#include <cstdint>
#include <optional>

#include "core/time.h"

namespace pushsum {

// The arrival of weight sets the pace. An agent gives a new share as soon as
// enough weight has arrived, so rounds go as fast as the network carries them.
// In between it only repeats its sums, which makes up for lost messages. If it
// shared on a timer instead, nearly all mass would be in flight on slow links,
// where it does not mix.
//
// News is any reason to keep going: an estimate that moved, a new input, a
// change of members, or a task with work left. A round without news is quiet.
// Messages carry their sender's count of quiet rounds, so news keeps everyone
// downstream going too. An agent at rest runs one round in each heartbeat.
class Pacer {
 public:
  // Quiet rounds, here and upstream, after which an agent is at rest.
  static constexpr uint32_t kRoundsToRest = 64;

  explicit Pacer(Duration heartbeat) : heartbeat_(heartbeat) {}

  // What some messages say about the pace of their senders.
  struct Heard {
    // One more message, sent `rounds_passed` rounds after the last one that
    // arrived on its link. That is 1 if none was lost.
    void Add(uint32_t sender_quiet_rounds, uint64_t rounds_passed) {
      quiet_rounds = std::min(quiet_rounds, sender_quiet_rounds);
      rounds += std::min<uint64_t>(rounds_passed, 16);
      ++messages;
    }

    uint32_t quiet_rounds = kRoundsToRest;
    uint32_t rounds = 0;
    uint32_t messages = 0;
  };

  void Hear(const Heard& heard, bool brought_weight) {
    if (heard.quiet_rounds < kRoundsToRest - 1) {
      hurried_ |= at_rest();
      quiet_rounds_ = std::min(quiet_rounds_, heard.quiet_rounds);
    }
    weight_arrived_ |= brought_weight;
    rounds_heard_ += heard.rounds;
    messages_heard_ += heard.messages;
  }

  // There is news here that should go out at once.
  void Hurry() {
    hurried_ = true;
    quiet_rounds_ = 0;
    repeats_ = 0;
  }

  // Decides whether the coming round gives shares.
  bool Shares(Instant now, double weight) {
    if (awaits_pulse() && weight < kMostWeight) return false;
    if (weight >= enough_weight_) {
      enough_weight_ =
          std::clamp(weight * kMostWeight, enough_weight_, kMostWeight);
    } else if (weight_arrived_ && now - last_share_ > 2 * heartbeat_) {
      // On an unbalanced graph some agents never see much weight.
      enough_weight_ = weight * kMostWeight;
    } else {
      return false;
    }
    pulse_ += weight >= kMostWeight ? 1 : 0;
    pulse_rose_ = false;
    last_share_ = now;
    repeats_ = 0;
    weight_arrived_ = false;
    return true;
  }

  // An agent with little weight cannot tell whether the rest is held by other
  // agents or is in flight on a slow link. In the first case it should share
  // what it has. In the second it should wait, because many tiny shares would
  // then circle through that link and hardly mix.
  //
  // The pulse tells the two cases apart. It is a counter that any agent raises
  // when it shares plenty of weight, and that the others pass on. An agent
  // gives a small share only after the pulse has risen. If some agents do not
  // pass the pulse on, call this with nullopt, and small shares do not wait.
  void HearPulse(std::optional<uint64_t> pulse) {
    follows_pulse_ = pulse.has_value();
    pulse_rose_ |= pulse > pulse_;
    pulse_ = std::max(pulse_, pulse.value_or(0));
  }
  uint64_t pulse() const { return pulse_; }

  // Notes how late the round is, before it runs.
  void BeginRound(Instant now) {
    const Duration lag = now - last_round_ - RepeatAfter();
    if (repeats_ > 0)
      lag_ += (std::clamp(lag, Duration(0), heartbeat_) - lag_) / 8;
  }

  void EndRound(Instant now, bool news) {
    quiet_rounds_ = news ? 0 : std::min(quiet_rounds_ + 1, kRoundsToRest);
    repeats_ = std::min(repeats_ + 1, 1U << 16);
    last_round_ = now;
    hurried_ = false;
    if (messages_heard_ >= 32) {
      rounds_heard_ /= 2;
      messages_heard_ /= 2;
    }
  }

  // `weight` is what the agent could give away.
  Instant NextRound(double weight) const {
    const double enough = awaits_pulse() ? kMostWeight : enough_weight_;
    if (hurried_ || (!at_rest() && weight >= enough)) return last_round_;
    return last_round_ + RepeatAfter();
  }

  bool at_rest() const { return quiet_rounds_ >= kRoundsToRest; }
  uint32_t quiet_rounds() const { return quiet_rounds_; }

 private:
  // The mean weight is 1, so once sums get through, someone always has this.
  static constexpr double kMostWeight = 0.6;

  // The first wait before sums are repeated, where nothing is being lost.
  static constexpr Duration kRepeatAfter = std::chrono::milliseconds(1);

  bool awaits_pulse() const { return follows_pulse_ && !pulse_rose_; }

  Duration RepeatAfter() const {
    // Heartbeats fall on multiples of the period, so that agents on one machine
    // send together and wake each other less often.
    if (at_rest())
      return heartbeat_ - std::max(last_round_, Instant(0)) % heartbeat_;
    // Repeat sooner if the in-links are lossy, since the out-links probably are
    // too. Repeat later after many repeats that brought nothing, and when
    // rounds run late, since repeats then only add to the load.
    const double rounds_per_message =
        std::min(static_cast<double>(rounds_heard_) / messages_heard_, 16.0);
    const double scale = std::max(1.0, repeats_ / (4 * rounds_per_message)) /
                         std::min(rounds_per_message * rounds_per_message, 8.0);
    return std::min(
        std::chrono::duration_cast<Duration>((kRepeatAfter + 8 * lag_) * scale),
        heartbeat_);
  }

  uint32_t quiet_rounds_ = 0;
  uint32_t rounds_heard_ = 1;
  uint32_t messages_heard_ = 1;
  uint32_t repeats_ = 0;  // Rounds since the last share or Hurry.
  bool hurried_ = true;
  bool weight_arrived_ = false;  // Since the last share.
  bool follows_pulse_ = false;
  bool pulse_rose_ = false;  // Since the last share.
  uint64_t pulse_ = 0;
  double enough_weight_ = kMostWeight;
  Duration heartbeat_;
  Duration lag_{};  // How late rounds have been, on average.
  Instant last_round_{};
  Instant last_share_{};
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_PACER_H_
