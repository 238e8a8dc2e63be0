// Decides, from an in-link's past silences, whether to give up on it early.

#ifndef PUSHSUM_CORE_MEMBER_LINK_WATCH_H_
#define PUSHSUM_CORE_MEMBER_LINK_WATCH_H_

#include <cstdint>
#include <optional>

#include "core/in_link.h"
#include "core/time.h"

namespace pushsum {

// A silence has one of two causes. Either heartbeats were lost, which shows as
// a gap in the rounds, or they were held up, as TCP does after it has lost a
// packet. The second kind is called a stall here.
class LinkWatch {
 public:
  // Notes that a round arrived, and that the `skipped` rounds before it did
  // not.
  void Hear(uint64_t skipped, Instant now, Duration heartbeat);

  // Takes this much off the present silence, until the link is next heard.
  void Excuse(Duration time);

  enum class Action : uint8_t {
    kNone,
    // The silence is too long for this link, but it may just have become very
    // lossy. Raise an alert, which spreads through the cluster and makes every
    // agent push quickly, the link's sender included.
    kAlert,
    // Nothing arrived after the alert either.
    kGiveUp,
  };
  // Call about once a heartbeat, while the link counts as heard.
  Action Check(const InLink& link, Instant now, Duration heartbeat);

  // Whether stalls are frequent. Such a link is never given up on early.
  bool stalling() const;

  // The share of recent heartbeats that were lost, once there are enough.
  std::optional<double> loss() const;

 private:
  std::optional<Instant> heard_at_;
  std::optional<Instant> suspected_at_;
  Duration excused_{};
  // All of these fade as more heartbeats come.
  float beats_sent_ = 0;
  float beats_heard_ = 0;
  float stalls_ = 0;
  float longest_stall_seconds_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MEMBER_LINK_WATCH_H_
