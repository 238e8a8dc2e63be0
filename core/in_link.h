// What a receiver knows about one in-link, and when it gives up on it.

#ifndef PUSHSUM_CORE_IN_LINK_H_
#define PUSHSUM_CORE_IN_LINK_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/protocol.h"
#include "core/time.h"

namespace pushsum {

enum class LinkState : uint8_t {
  kAwaited,  // Not heard since this agent started, and not given up on yet.
  kHeard,
  kSilent,  // Given up on, until it delivers again.
};

// This is kept to one cache line, since every message touches it.
struct InLink {
  uint64_t incarnation = 0;    // The sender's; 0 until it is first heard.
  uint64_t round = 0;          // The highest heard from that incarnation.
  uint64_t applied_round = 0;  // The highest whose mass counts in this epoch.
  Instant heard_at{};
  uint64_t received = 0;
  uint64_t missed = 0;  // Rounds skipped between two that were received.
  // The number of heartbeats that were lost, and the number of runs that those
  // losses came in. Both decay, so that recent losses count for more.
  float lost = 0;
  float runs = 0;
  uint32_t sweep = 0;  // One more than the last sweep that it delivered in.
  LinkState state = LinkState::kAwaited;
  bool in_view = false;  // Whether it carries mass in this epoch.

  // Notes a message that is newer than `round`.
  void Hear(uint64_t new_round, Instant now, Duration heartbeat) {
    if (round == 0) round = new_round - 1;
    if (now - heard_at >= heartbeat / 2 && state == LinkState::kHeard) {
      // Rounds that were lost while the sender was pushing quickly say nothing
      // about long silences, so count at most one for each heartbeat.
      const uint64_t beats = std::min<uint64_t>(new_round - round - 1,
                                                (now - heard_at) / heartbeat);
      constexpr float kFade = 63.0F / 64;
      constexpr float kForgotten = 1e-3F;  // Keeps clear of slow subnormals.
      lost = (lost > kForgotten ? lost * kFade : 0) + static_cast<float>(beats);
      runs = (runs > kForgotten ? runs * kFade : 0) + (beats > 0 ? 1.0F : 0.0F);
    }
    state = LinkState::kHeard;
    Count(new_round, now);
  }

  // Whether a message came within the last half of a heartbeat.
  bool IsFlowing(Instant now, Duration heartbeat) const {
    return state == LinkState::kHeard && round != 0 &&
           heard_at > now - heartbeat / 2;
  }

  void Count(uint64_t new_round, Instant now) {
    missed += new_round - round - 1;
    ++received;
    round = new_round;
    heard_at = now;
  }

  // Whether the silence is both long and very improbable on a link like this.
  bool Overdue(Instant now, const Protocol& protocol) const {
    const Duration silence = now - heard_at;
    if (silence < protocol.give_up) return false;
    if (silence >= 6 * protocol.give_up) return true;
    return ChanceOfLosing(silence / protocol.heartbeat) < 1e-9;
  }

  // The chance that so many heartbeats in a row are lost.
  double ChanceOfLosing(int64_t beats) const {
    // Estimate the chance that a run of losses goes on, which covers bursts as
    // well as independent loss. Without the prior, one long outage would make
    // every later silence look normal.
    constexpr double kPrior = 8;
    const double goes_on = std::max(0.0F, lost - runs) / (lost + kPrior);
    return std::pow(goes_on, beats);
  }
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_IN_LINK_H_
