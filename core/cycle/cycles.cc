#include "core/cycle/cycles.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace pushsum {
namespace {

constexpr uint32_t kWishes = Parcel::kChanged | Parcel::kAsked;

}  // namespace

Cycles::Cycles(Mixing& mixing, std::optional<Answer> earlier,
               uint64_t earlier_sequence)
    : mixing_(mixing),
      input_(mixing.task().input().begin(), mixing.task().input().end()),
      answer_(earlier ? std::make_unique<Answer>(*std::move(earlier))
                      : nullptr),
      sequence_(std::max(earlier_sequence, answer_ ? answer_->sequence : 0)) {}

void Cycles::BeginEpoch() {
  courier_.reset();
  arrived_total_.reset();
  ended_this_epoch_ = false;
  part_made_at_ = inputs_taken_after_ = Instant::min();
  taken_version_ = version_;
  mixing_.BeginEpoch(input_);
}

void Cycles::SetPlan(uint64_t epoch, Courier courier,
                     std::optional<uint64_t> life) {
  epoch_ = epoch;
  courier_ = std::make_unique<Courier>(std::move(courier));
  roll_call_life_ = life;
  mixing_.BeginPlan(epoch, courier_->trees());
}

void Cycles::SetInput(std::span<const double> input) {
  if (std::ranges::equal(input, input_)) return;
  input_.assign(input.begin(), input.end());
  ++version_;
  mixing_.ExpectInput(input_);
}

void Cycles::TakeInput() {
  taken_version_ = version_;
  mixing_.TakeInput(input_);
}

bool Cycles::LastTotalHas(uint32_t flags) const {
  return courier_ && courier_->total() && courier_->total()->Has(flags);
}

// An epoch begins with a computation.
bool Cycles::collecting() const {
  return !courier_ || !courier_->total() || LastTotalHas(Parcel::kCollect);
}

bool Cycles::covers_own_input() const {
  return ended_this_epoch_ && answered_version_ == version_ &&
         !mixing_.outdated();
}

bool Cycles::awaits_answer() const {
  return !covers_own_input() || LastTotalHas(Parcel::kChanged) ||
         (courier_->part() && courier_->part()->Has(Parcel::kChanged));
}

// What this member wants beyond the computation that is under way, if any.
uint32_t Cycles::Wishes() const {
  const bool changed = collecting() ? input_waiting() : !covers_own_input();
  const bool asked = asked_at_ && inputs_taken_after_ <= *asked_at_;
  return (changed ? Parcel::kChanged : 0U) | (asked ? Parcel::kAsked : 0U);
}

bool Cycles::Receive(uint64_t sender, const Push& push, Instant now) {
  if (!courier_) return false;
  const bool new_part = push.part && courier_->HoldPart(sender, push.part);
  if (!push.total || !courier_->Expects(sender, *push.total)) return new_part;
  // The total that ends a rest can come right behind the one that began it.
  if (arrived_total_ && arrived_total_->cycle >= push.total->cycle)
    return new_part;
  arrived_total_ = push.total;
  arrived_total_made_at_ =
      now - std::clamp(push.total_age, Duration(0), kOldestTotal);
  return true;
}

bool Cycles::Advance(Instant now, const Surroundings& surroundings) {
  if (arrived_total_) {
    EndCycle(std::exchange(arrived_total_, nullptr), arrived_total_made_at_);
    cycle_began_at_ = now;
  }
  lingers_until_ = Instant::max();
  // Between computations a change need not wait for the root's word.
  if (input_waiting() && (!collecting() || mixing_.failed())) TakeInput();

  // A root without children could go on for as long as the mixing asks for
  // more cycles, so it stops to let the member do its other work.
  constexpr int kMostCyclesAtOnce = 8;
  for (int i = 0; i < kMostCyclesAtOnce; ++i) {
    if (!courier_ || courier_->part()) return false;
    std::optional<Parcel> part =
        resting() ? MakeCall() : MakePart(now, surroundings);
    if (!part) return false;
    if (courier_->is_root()) {
      if (courier_->total()) mixing_.TimeCycle(now - cycle_began_at_);
      EndCycle(courier_->MakeTotal(Decide(*std::move(part))), now);
      cycle_began_at_ = now;
    } else {
      courier_->SendPart(*std::move(part));
    }
  }
  return true;
}

std::optional<Parcel> Cycles::MakeCall() const {
  Parcel call;
  call.flags = Wishes();
  for (const Parcel* child : courier_->HeldParts())
    call.flags |= child->flags & kWishes;
  if (call.flags == 0) return std::nullopt;
  call.flags |= Parcel::kCall;
  return call;
}

std::optional<Parcel> Cycles::MakePart(Instant now,
                                       const Surroundings& surroundings) {
  if (!courier_->HasEveryPart()) return std::nullopt;
  Parcel part;
  if (roll_call_life_) {
    part.payload.words = {*roll_call_life_};
  } else if (collecting()) {
    if (!surroundings.may_contribute()) return std::nullopt;
    if (now < cycle_began_at_ + mixing_.linger()) {
      lingers_until_ = cycle_began_at_ + mixing_.linger();
      return std::nullopt;
    }
    std::optional<Payload> own = mixing_.Contribute();
    if (!own) return std::nullopt;
    part.payload = *std::move(own);
    contributed_version_ = taken_version_;
  }
  part.flags = Wishes();
  part.sequence = sequence_;
  part.costs = surroundings.changed_costs(courier_->trees());
  for (const Parcel* child : courier_->HeldParts()) {
    if (Gather(part, *child)) continue;
    courier_->DropPart(child);
    return std::nullopt;
  }
  part.costs.resize(std::min(part.costs.size(), Parcel::kMostCosts));
  part_made_at_ = now;
  return part;
}

bool Cycles::Gather(Parcel& part, const Parcel& child) const {
  if (roll_call_life_) {
    std::ranges::copy(child.payload.words,
                      std::back_inserter(part.payload.words));
  } else if (collecting() && !mixing_.Combine(part.payload, child.payload)) {
    return false;
  }
  part.flags |= child.flags & kWishes;
  part.sequence = std::max(part.sequence, child.sequence);
  std::ranges::copy(child.costs, std::back_inserter(part.costs));
  return true;
}

// The root's decision, given the sum of all parts or a call.
Parcel Cycles::Decide(Parcel sum) {
  Parcel total;
  total.costs = std::move(sum.costs);
  total.sequence = std::max(sum.sequence, sequence_);
  if (collecting()) {
    Mixing::Conclusion conclusion =
        roll_call_life_ ? Mixing::Conclusion{.payload = std::move(sum.payload)}
                        : mixing_.Conclude(std::move(sum.payload));
    total.payload = std::move(conclusion.payload);
    if (!conclusion.is_answer) {
      total.flags = Parcel::kCollect | (sum.flags & Parcel::kChanged);
      if (awaits_answer()) total.flags |= Parcel::kChanged;
      return total;
    }
    total.flags = Parcel::kAnswer;
    if (conclusion.goes_on) total.flags |= Parcel::kTake | Parcel::kCollect;
    ++total.sequence;
  }
  // A call does not prove that the total came after it, so one that only asks
  // for fresh inputs gets an empty cycle first, in which to ask again.
  const bool is_call = sum.Has(Parcel::kCall);
  if (sum.Has(is_call ? uint32_t{Parcel::kChanged} : kWishes)) {
    total.flags |=
        Parcel::kTake | Parcel::kCollect | (sum.flags & Parcel::kChanged);
  }
  if (total.flags == 0 && total.costs.empty() && !is_call) {
    total.flags = Parcel::kRest;
  }
  return total;
}

void Cycles::EndCycle(ParcelPtr total, Instant made_at) {
  if (roll_call_life_) {
    const std::vector<uint64_t>& lives = total->payload.words;
    if (std::ranges::find(lives, *roll_call_life_) == lives.end()) return;
    roll_call_life_.reset();
    for (const uint64_t life : lives) courier_->AddToPlan(life);
    return courier_->SendTotal(std::move(total), made_at);
  }
  if (total->Has(Parcel::kAnswer)) {
    std::optional<Answer> answer = mixing_.Adopt(total->payload);
    if (!answer) return;
    answer->members = courier_->trees().members();
    answer->epoch = epoch_;
    answer->sequence = sequence_ = total->sequence;
    answer->proved_at = made_at;
    answer->inputs_read_after = inputs_taken_after_;
    if (answer->readout.failure.empty()) {
      failure_.reset();
      answer_ = std::make_unique<Answer>(*std::move(answer));
    } else {
      failure_ = std::make_unique<Readout>(std::move(answer->readout));
    }
    ended_this_epoch_ = true;
    answered_version_ = contributed_version_;
    if (asked_at_ < inputs_taken_after_) asked_at_.reset();
  }
  if (total->Has(Parcel::kTake)) {
    inputs_taken_after_ = part_made_at_;
    TakeInput();
    if (total->Has(Parcel::kChanged)) mixing_.ExpectChange();
  } else if (total->Has(Parcel::kCollect)) {
    mixing_.Follow(total->payload);
  }
  courier_->SendTotal(std::move(total), made_at);
}

}  // namespace pushsum
