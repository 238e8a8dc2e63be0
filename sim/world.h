// Agents on a virtual clock, each at its own pace, as the daemons run them.

#ifndef PUSHSUM_SIM_WORLD_H_
#define PUSHSUM_SIM_WORLD_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <queue>
#include <vector>

#include "config/cluster.h"
#include "core/faults.h"
#include "core/member/member.h"

namespace pushsum::sim {

class World {
 public:
  // Sees each push on its way over a link, and may change it.
  using Tap =
      std::function<void(size_t link, const Member& receiver, Push& push)>;
  // Is called whenever what an agent serves may have changed.
  using Observer = std::function<void(size_t agent)>;

  // Takes the cluster's links, protocol and faults. No agent runs yet.
  World(const config::Cluster& cluster, uint64_t seed);

  // Replaces any running life of the agent. Its rounds take at least
  // `round_time` each.
  void Start(size_t agent, uint64_t incarnation, std::unique_ptr<Task> task,
             Duration round_time);
  void Kill(size_t agent);

  // The agent runs no round until then, and messages wait for it.
  void Freeze(size_t agent, Instant until);

  // Applies a change, such as a new input, to a running agent.
  void Change(size_t agent, const std::function<void(Member&)>& change);

  // By index into the cluster's links.
  Faults& faults(size_t link) { return wires_[link].faults; }
  void SetCut(size_t link, bool cut) { wires_[link].cut = cut; }
  bool cut(size_t link) const { return wires_[link].cut; }

  void SetTap(Tap tap) { tap_ = std::move(tap); }

  void SetObserver(Observer observer) { observer_ = std::move(observer); }

  // What the agent's next life starts with.
  MemberOptions& options(size_t agent) { return hosts_[agent].options; }

  void RunUntil(Instant end);

  Instant now() const { return now_; }
  size_t size() const { return hosts_.size(); }
  // Null while it is not running.
  const Member* member(size_t i) const { return hosts_[i].member.get(); }
  bool frozen(size_t i) const { return hosts_[i].frozen_until > now_; }

  uint64_t messages_sent() const { return messages_sent_; }
  // Messages that an agent refused as not finite or of the wrong size.
  uint64_t messages_refused() const { return messages_refused_; }
  // The most bytes of membership records that one message has carried.
  size_t most_record_bytes() const { return most_record_bytes_; }

 private:
  struct Host {
    MemberOptions options;
    std::unique_ptr<Member> member;
    std::vector<size_t> wires;
    Duration round_time{};
    Instant ready_at{};
    Instant frozen_until{};
    Instant tick_at = Instant::max();
  };
  struct Wire {
    uint32_t to;
    uint64_t to_key;
    size_t link;  // Its index among the receiver's in-links.
    FaultyLink chance;
    Faults faults;
    bool cut = false;
  };
  // A delivery over a wire, or without a push, a host's tick.
  struct Event {
    Instant at;
    uint64_t order;
    size_t subject;
    std::shared_ptr<const StoredPush> push;

    bool operator<(const Event& other) const {
      return at != other.at ? at > other.at : order > other.order;
    }
  };

  void Schedule(size_t agent);
  void Tick(size_t agent);
  void Deliver(const Event& event);

  std::vector<Host> hosts_;
  std::vector<Wire> wires_;
  std::priority_queue<Event> events_;
  uint64_t events_made_ = 0;
  Instant now_{};
  Tap tap_;
  Observer observer_ = [](size_t /*agent*/) {};
  uint64_t messages_sent_ = 0;
  uint64_t messages_refused_ = 0;
  size_t most_record_bytes_ = 0;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_WORLD_H_
