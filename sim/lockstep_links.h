// The links of a cluster in lock step, and what their faults do to a round.

#ifndef PUSHSUM_SIM_LOCKSTEP_LINKS_H_
#define PUSHSUM_SIM_LOCKSTEP_LINKS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "config/cluster.h"
#include "core/faults.h"
#include "core/member/member.h"

namespace pushsum::sim {

// What one member sent in one round.
class Sent {
 public:
  void Assign(const Outgoing& outgoing) {
    message_.Assign(outgoing.push.message);
    if (outgoing.push.header)
      rest_ = std::make_shared<const Outgoing>(outgoing);
  }

  void DeliverTo(Member& member, uint64_t key, size_t link, Instant now) const {
    if (!rest_) {
      member.Receive(link, message_.view(), now);
      return;
    }
    Push push = rest_->For(key);
    push.message = message_.view();
    member.Receive(link, push, now);
  }

 private:
  // Null for a bare agent, which keeps a large cluster's rounds compact.
  std::shared_ptr<const Outgoing> rest_;
  StoredMessage message_;
};

// What has come in on a link.
struct Delivery {
  size_t link;
  const Sent* sent;
};

// Different receivers may be served from different threads at once.
class LockStepLinks {
 public:
  LockStepLinks(const config::Cluster& cluster, uint64_t seed,
                Duration round_length);

  // Decides what reaches `receiver` in `round`, given every agent's message.
  // The result lies in `room`, and holds until the receiver's next round.
  std::span<const Delivery> Carry(size_t receiver, uint64_t round,
                                  std::span<const Sent> sent,
                                  std::vector<Delivery>& room);

  uint32_t sender(size_t receiver, size_t link) const {
    return links_[receivers_[receiver].first + link].from;
  }

  // Whether a link passed its message in the last round.
  bool delivered(Link link) const {
    return links_[IndexOf(link)].chance.passed();
  }

  bool ever_dropped(size_t receiver) const {
    return receivers_[receiver].ever_dropped;
  }

 private:
  struct Channel {
    FaultyLink chance;
    uint32_t from;
    uint32_t faults = 0;  // An index into faults_.
  };
  // A receiver's channels, which lie together in the order of its links.
  struct Receiver {
    uint32_t first = 0;
    uint32_t count = 0;
    bool only_general_loss = true;
    bool ever_dropped = false;
  };
  struct Delayed {
    size_t link;
    Sent message;
  };

  size_t IndexOf(Link link) const;
  std::span<const Delivery> CarryWithFaults(size_t receiver, uint64_t round,
                                            std::span<const Sent> sent,
                                            std::vector<Delivery>& room);

  Duration round_length_;
  std::vector<Faults> faults_;  // The general ones come first.
  std::vector<Channel> links_;
  std::vector<Receiver> receivers_;
  // For each receiver, what is on its way, by the round of arrival.
  std::vector<std::multimap<uint64_t, Delayed>> delayed_;
};

// Inline, as it runs for every agent in every round.
inline std::span<const Delivery> LockStepLinks::Carry(
    size_t receiver, uint64_t round, std::span<const Sent> sent,
    std::vector<Delivery>& room) {
  Receiver& to = receivers_[receiver];
  if (!to.only_general_loss) {
    return CarryWithFaults(receiver, round, sent, room);
  }
  if (room.size() < to.count) room.resize(to.count);
  const double loss = faults_[0].loss.value_or(0);
  const std::span in_links(links_.data() + to.first, to.count);
  Delivery* const first = room.data();
  Delivery* next = first;
  for (size_t link = 0; link < in_links.size(); ++link) {
    const Sent* message = &sent[in_links[link].from];
    __builtin_prefetch(message);
    __builtin_prefetch(reinterpret_cast<const char*>(message + 1) - 1);
    // No branch depends on a random number.
    *next = {link, message};
    next += in_links[link].chance.Survives(loss) ? 1 : 0;
  }
  to.ever_dropped |= next != first + in_links.size();
  return {first, next};
}

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_LOCKSTEP_LINKS_H_
