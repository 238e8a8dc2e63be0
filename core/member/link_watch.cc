#include "core/member/link_watch.h"

#include <algorithm>
#include <utility>

namespace pushsum {
namespace {

// A link is suspected when its losses would make such a silence this unlikely,
// and the silence is also so many times its longest recent stall.
constexpr double kSuspiciousChance = 1e-8;
constexpr double kStallsToSuspect = 16;

// The least silence before suspicion, and the time that alerts then get.
Duration Patience(Duration heartbeat) {
  return std::max<Duration>(8 * heartbeat, std::chrono::seconds(1));
}

// Drops what is nearly forgotten, to keep clear of slow subnormals.
float Fade(float value, float memory) {
  return value < 1e-3F ? 0 : value * (1 - 1 / memory);
}

}  // namespace

void LinkWatch::Hear(uint64_t skipped, Instant now, Duration heartbeat) {
  suspected_at_.reset();
  excused_ = Duration(0);
  const Duration gap = now - std::exchange(heard_at_, now).value_or(now);
  // Rounds that come in a hurry say nothing about long silences.
  if (gap < heartbeat / 2) return;
  const int64_t lost = static_cast<int64_t>(
      std::min<uint64_t>(skipped, (gap - heartbeat / 2) / heartbeat));
  beats_sent_ = Fade(beats_sent_, 128) + static_cast<float>(lost + 1);
  beats_heard_ = Fade(beats_heard_, 128) + 1;
  stalls_ = Fade(stalls_, 256);
  longest_stall_seconds_ = Fade(longest_stall_seconds_, 64);
  const Duration stall = gap - (lost + 1) * heartbeat;
  if (stall < heartbeat * 3 / 4) return;
  ++stalls_;
  longest_stall_seconds_ =
      std::max(longest_stall_seconds_, static_cast<float>(Seconds(stall)));
}

void LinkWatch::Excuse(Duration time) { excused_ += time; }

LinkWatch::Action LinkWatch::Check(const InLink& link, Instant now,
                                   Duration heartbeat) {
  now -= excused_;
  if (suspected_at_) {
    return now - *suspected_at_ < Patience(heartbeat) ? Action::kAlert
                                                      : Action::kGiveUp;
  }
  const Duration silence = now - heard_at_.value_or(now);
  if (silence < Patience(heartbeat) || stalling() ||
      Seconds(silence) < kStallsToSuspect * longest_stall_seconds_ ||
      link.ChanceOfLosing(silence / heartbeat) >= kSuspiciousChance) {
    return Action::kNone;
  }
  suspected_at_ = now;
  return Action::kAlert;
}

bool LinkWatch::stalling() const { return stalls_ > 2.5F; }

std::optional<double> LinkWatch::loss() const {
  constexpr float kEnoughBeats = 48;
  if (beats_sent_ < kEnoughBeats) return std::nullopt;
  return 1 - beats_heard_ / beats_sent_;
}

}  // namespace pushsum
