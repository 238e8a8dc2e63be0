// The fault model of one link, shared by the proxy and the simulators.

#ifndef PUSHSUM_CORE_FAULTS_H_
#define PUSHSUM_CORE_FAULTS_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "core/random.h"
#include "core/time.h"

namespace pushsum {

inline bool IsBandwidth(double bits_per_second) {
  return bits_per_second >= 100 && bits_per_second <= 1e12;
}

// What a link does to its messages. An unset field is no fault.
struct Faults {
  // The long-run share of messages that are dropped.
  std::optional<double> loss;
  // The mean length of a run of losses. Unset, losses are independent.
  std::optional<double> burst;
  std::optional<Duration> delay;
  // Each delay moves by up to this much either way, which reorders messages.
  std::optional<Duration> jitter;
  // The chance that a delivered message is delivered twice.
  std::optional<double> duplicate;
  // The paper's B: at least one delivery in every B rounds.
  std::optional<uint64_t> max_gap;
  // Round t is delivered when character (t - 1) mod length is '1'. A pattern
  // takes the place of `loss` and `burst`; an empty one is no pattern.
  std::optional<std::string> pattern;
  // In bits a second. Messages wait their turn, and are dropped if too many are
  // waiting. Only the proxy applies it, since simulated messages have no size.
  std::optional<double> bandwidth = std::nullopt;

  // Returns a copy in which every field that `own` sets is replaced. If `own`
  // sets `loss`, that also replaces a general `pattern`.
  Faults With(const Faults& own) const;

  // Says which field is out of range, or which two cannot both hold.
  absl::Status Validate() const;

  // Whether there is no fault but independent loss.
  bool OnlyLoses() const {
    return !burst && !delay && !jitter && !duplicate && !max_gap && !pattern;
  }

  bool operator==(const Faults&) const = default;
};

// What becomes of one message.
struct Fate {
  int copies = 0;  // 0 when dropped, 2 when duplicated.
  std::array<Duration, 2> delay{};
};

// The random state of one link. Its draws depend on nothing but the seed, the
// link's ends and the messages offered to it.
class FaultyLink {
 public:
  FaultyLink(uint64_t seed, std::string_view from, std::string_view to)
      : random_(Mix(Mix(seed, from), to)) {}

  // Decides the fate of the sender's message of `round`, counted from 1.
  Fate Offer(const Faults& faults, uint64_t round);

  // A faster Offer, for faults where OnlyLoses() is true. Returns whether the
  // message is delivered. It has no branch that depends on the random draw.
  bool Survives(double loss) {
    dropped_last_ = random_.Chance(loss);
    started_ = true;
    rescued_ = false;
    return !dropped_last_;
  }

  // Whether the last message got through.
  bool passed() const { return started_ && (!dropped_last_ || rescued_); }

 private:
  bool Drops(const Faults& faults, uint64_t round);

  Random random_;
  uint32_t last_delivered_ = 0;  // Only differences matter, and they may wrap.
  bool started_ = false;
  // Whether `max_gap` forced the delivery of a message that was to be dropped.
  bool rescued_ = false;
  bool dropped_last_ = false;
};

// The simulator calls these for every link in every round.

inline bool FaultyLink::Drops(const Faults& faults, uint64_t round) {
  if (faults.pattern && !faults.pattern->empty()) {
    return (*faults.pattern)[(round - 1) % faults.pattern->size()] != '1';
  }
  double chance = faults.loss.value_or(0);
  if (faults.burst && started_ && chance > 0 && chance < 1) {
    // Gilbert's two-state chain, with the given loss and mean run length.
    const double recovery = 1 / *faults.burst;
    chance = dropped_last_ ? 1 - recovery : recovery * chance / (1 - chance);
  }
  return random_.Chance(chance);
}

inline Fate FaultyLink::Offer(const Faults& faults, uint64_t round) {
  dropped_last_ = Drops(faults, round);
  started_ = true;
  const auto now = static_cast<uint32_t>(round);
  rescued_ = faults.max_gap && now - last_delivered_ >= *faults.max_gap;
  Fate fate;
  if (!passed()) return fate;

  if (faults.max_gap) last_delivered_ = now;
  fate.copies = faults.duplicate && random_.Chance(*faults.duplicate) ? 2 : 1;
  for (int i = 0; i < fate.copies; ++i) {
    Duration delay = faults.delay.value_or(Duration(0));
    if (faults.jitter) {
      delay += std::chrono::duration_cast<Duration>(
          *faults.jitter * (2 * random_.Uniform() - 1));
    }
    fate.delay[i] = std::max(delay, Duration(0));
  }
  return fate;
}

}  // namespace pushsum

#endif  // PUSHSUM_CORE_FAULTS_H_
