// One member's run of cycles: what it sends up, and what the root decides.

#ifndef PUSHSUM_CORE_CYCLE_CYCLES_H_
#define PUSHSUM_CORE_CYCLE_CYCLES_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/cycle/answer.h"
#include "core/cycle/courier.h"
#include "core/cycle/mixing.h"
#include "core/cycle/push.h"
#include "core/time.h"

namespace pushsum {

// A cycle is one pass up the up tree and down the down tree. It either collects
// the mixing's payloads, or is empty and only shows that everyone has the last
// total. A plan is the run of cycles of one epoch on one graph. One change of
// input leads to these cycles:
//
//   a call wakes the root, whose total says:    take inputs and collect
//   parts come up, and the total says:          here is the answer
//   empty parts come up, and the total says:    rest
//
// An input that changes during a computation waits for the next one. So every
// computation has fixed inputs and ends, however often the inputs change.
class Cycles {
 public:
  // The mixing must outlive it. `earlier` is the answer of an earlier life.
  // New answers get a higher sequence than it, and than `earlier_sequence`.
  Cycles(Mixing& mixing, std::optional<Answer> earlier,
         uint64_t earlier_sequence = 0);

  // Ends the present plan. Nothing moves until there is a new one.
  void BeginEpoch();
  // Starts a plan. Pass this member's `life` if the epoch does not identify the
  // members' lives, as under fixed membership. The plan then begins with a roll
  // call: a cycle that lists all lives, and whose list goes into the plan's
  // hash. So a member that has restarted cannot take up the cycles of its
  // earlier life.
  void SetPlan(uint64_t epoch, Courier courier, std::optional<uint64_t> life);

  // Requires an input that the task accepts.
  void SetInput(std::span<const double> input);
  std::span<const double> input() const { return input_; }
  // Takes an input that is waiting, whatever the cycles are doing.
  void TakeInput();

  // Asks for an answer whose inputs_read_after is later than `now`.
  void AskForFresh(Instant now) { asked_at_ = now; }

  // Keeps a push's parcels for Advance. Returns whether any was new.
  bool Receive(uint64_t sender, const Push& push, Instant now);

  // What Cycles needs to ask of the Member that owns it.
  struct Surroundings {
    // Whether the members are settled enough to answer for.
    std::function<bool()> may_contribute;
    // This member's in-links whose cost is no longer that of the trees.
    std::function<std::vector<KeyedLink>(const Trees&)> changed_costs;
  };
  // Does what can be done now. Returns whether more could be done at once.
  bool Advance(Instant now, const Surroundings& surroundings);
  // When Advance must run again even if nothing happens.
  Instant lingers_until() const { return lingers_until_; }

  // Null until there is a plan.
  Courier* courier() { return courier_.get(); }
  const Courier* courier() const { return courier_.get(); }

  // The latest answer, which may be from an earlier epoch, or null.
  const Answer* answer() const { return answer_.get(); }
  void ForgetAnswer() { answer_.reset(); }
  // Whether it is the outcome of the last computation of this epoch.
  bool answer_is_latest() const { return ended_this_epoch_ && !failure_; }
  // Why the last computation of this epoch ended without an answer. Null if it
  // had one, or if a newer computation is known to be on its way.
  const Readout* failure() const {
    return failure_ && !awaits_answer() ? failure_.get() : nullptr;
  }
  // Whether the last computation is of this epoch, and covers this member's own
  // input.
  bool covers_own_input() const;
  // Whether it knows that a newer answer is needed, here or anywhere.
  bool awaits_answer() const;
  bool input_waiting() const { return taken_version_ != version_; }
  bool resting() const { return LastTotalHas(Parcel::kRest); }

 private:
  bool LastTotalHas(uint32_t flags) const;
  bool collecting() const;
  uint32_t Wishes() const;
  std::optional<Parcel> MakeCall() const;
  std::optional<Parcel> MakePart(Instant now, const Surroundings& surroundings);
  bool Gather(Parcel& part, const Parcel& child) const;
  Parcel Decide(Parcel sum);
  void EndCycle(ParcelPtr total, Instant made_at);

  Mixing& mixing_;
  uint64_t epoch_ = 0;
  std::unique_ptr<Courier> courier_;
  std::optional<uint64_t> roll_call_life_;  // Set until the roll call is over.
  ParcelPtr arrived_total_;
  Instant arrived_total_made_at_{};
  Instant cycle_began_at_ = Instant::min();
  Instant lingers_until_ = Instant::max();

  std::vector<double> input_;
  // `version_` counts the changes of input. The next three are the versions
  // that the mixing has taken, that the last payload described, and that the
  // answer covers.
  uint64_t version_ = 0;
  uint64_t taken_version_ = 0;
  uint64_t contributed_version_ = 0;
  uint64_t answered_version_ = 0;

  std::unique_ptr<Answer> answer_;
  std::unique_ptr<Readout> failure_;
  bool ended_this_epoch_ = false;
  uint64_t sequence_ = 0;

  // The root cannot make a total before it has this member's part. So whatever
  // members do in response to the total, they do after that part was made.
  Instant part_made_at_ = Instant::min();
  Instant inputs_taken_after_ = Instant::min();
  std::optional<Instant> asked_at_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_CYCLES_H_
