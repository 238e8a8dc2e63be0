// Moves one member's parcels along the trees.

#ifndef PUSHSUM_CORE_CYCLE_COURIER_H_
#define PUSHSUM_CORE_CYCLE_COURIER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/cycle/parcel.h"
#include "core/cycle/push.h"
#include "core/cycle/trees.h"
#include "core/random.h"
#include "core/time.h"

namespace pushsum {

// Nothing goes back along a link, so nothing is acknowledged. A member repeats
// its part of cycle k until the total of cycle k arrives, since the root could
// not have made that total without the part. It repeats that total until the
// next total arrives, since the next one needed a part from every member, and a
// member makes that part only after it has the total of cycle k.
//
// A courier knows where parcels go and when. What they say is up to Cycles.
class Courier {
 public:
  // Reliable links lose nothing unless they break, so repeats can be rare.
  Courier(std::shared_ptr<const Trees> trees, uint64_t plan, uint64_t self,
          Duration heartbeat, bool reliable_links = false);

  const Trees& trees() const { return *trees_; }
  const Trees::Place& place() const { return place_; }
  bool is_root() const { return !place_.up_parent; }

  // The total that ended the last cycle, or null during the first.
  const ParcelPtr& total() const { return total_; }
  // This member's part of the present cycle, once it has sent one.
  const ParcelPtr& part() const { return part_; }

  // Keeps a child's part until it is needed. Returns whether it was new.
  bool HoldPart(uint64_t sender, const ParcelPtr& part);
  // Forgets a part that turned out to be unusable.
  void DropPart(const Parcel* part);
  // The children's parts of the present cycle so far, in the children's order.
  std::vector<const Parcel*> HeldParts() const;
  bool HasEveryPart() const;

  // Whether this total ends the present cycle.
  bool Expects(uint64_t sender, const Parcel& total) const;

  // These fill in the plan and the cycle. Only the root makes a total.
  void SendPart(Parcel part);
  ParcelPtr MakeTotal(Parcel total) const;

  // Changes the hash that later parcels carry.
  void AddToPlan(uint64_t value) { plan_ = Mix(plan_, value); }

  // Ends the present cycle, and passes its total on.
  void SendTotal(ParcelPtr total, Instant made_at);

  // Adds the parcels that are due to `outgoing`. Small parcels are also sent
  // with every round, even when they are not due.
  void Load(Instant now, bool all, Outgoing& outgoing);
  Instant next_repeat() const {
    return std::min(part_repeats_.due, total_repeats_.due);
  }

 private:
  // When a parcel goes out again.
  struct Repeats {
    Instant due = Instant::max();
    double tries = 1;  // What one delivery is expected to take.
    uint32_t sent = 0;
  };

  uint64_t cycle() const { return total_ ? total_->cycle + 1 : 1; }
  const Parcel* PartFrom(uint64_t child) const;
  Repeats StartRepeats(std::span<const uint64_t> recipients) const;
  bool Repeat(const Parcel& parcel, Instant now, Repeats& repeats) const;

  std::shared_ptr<const Trees> trees_;
  Trees::Place place_;
  uint64_t plan_;
  uint64_t self_;
  Duration heartbeat_;
  bool reliable_links_;

  std::vector<std::pair<uint64_t, ParcelPtr>> held_;  // Sorted by sender.
  ParcelPtr part_;
  Repeats part_repeats_;
  ParcelPtr total_;
  Instant total_made_at_{};
  // A total keeps to the trees of its own cycle, even if it changes them.
  std::vector<uint64_t> total_to_;
  Repeats total_repeats_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_COURIER_H_
