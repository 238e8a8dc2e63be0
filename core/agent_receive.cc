// The half of an agent that takes messages in.

#include <algorithm>
#include <utility>

#include "core/agent.h"

namespace pushsum {
namespace {

// A message from a lower incarnation is taken for a late one unless the higher
// has been silent for this many heartbeats, as after a clock was set back.
constexpr int kBeatsBeforeLowerIncarnation = 5;

}  // namespace

// Every message takes this path, so all that it calls is inlined.
[[gnu::flatten]] Receipt Agent::Receive(size_t link, const Message& message) {
  return Admit(link, message, &message.sums);
}

Receipt Agent::ReceiveWithoutSums(size_t link, const Message& message) {
  return Admit(link, message, nullptr);
}

Receipt Agent::Admit(size_t link, const Message& message, const Sums* sums) {
  if (link >= links_.size()) return Receipt::kNoSuchLink;
  const Stamp& stamp = message.stamp;
  InLink& in = links_[link];
  if (sums != nullptr && (sums->high.size() != mass_.width() + 1 ||
                          sums->low.size() != sums->high.size())) {
    return Receipt::kWrongSize;
  }
  const bool same_life = stamp.incarnation == in.incarnation;
  if (same_life && stamp.round <= in.round) return Receipt::kLate;
  if (stamp.incarnation == 0 || stamp.round == 0 ||
      (sums != nullptr &&
       !mass_.IsPossible(link, *sums,
                         same_life && in.in_view && stamp.epoch == epoch_))) {
    return Receipt::kNotFinite;
  }
  if (!same_life && !SwitchIncarnation(in, stamp.incarnation)) {
    return Receipt::kLate;
  }

  const uint64_t rounds_passed = stamp.round - in.round;
  if (membership_) {
    if (in.state != LinkState::kHeard) {
      if (membership_->HasLeft(LifeOn(link))) return Receipt::kLate;
      must_publish_ = true;
      pacer_.Hurry();
    }
  } else if (stamp.epoch > epoch_) {
    BeginEpoch(stamp.epoch, options_.cluster_size, options_.out_degree);
  }
  in.Hear(stamp.round, listened_, options_.protocol.heartbeat);
  if (membership_ && LearnRecords(message)) pacer_.Hurry();

  Pacer::Heard heard;
  heard.Add(stamp.quiet_rounds, rounds_passed);
  if (stamp.epoch != epoch_ || !in.in_view) {
    // A member in another epoch is still catching up. An agent that is merely
    // upstream has its own epoch for good, and its pace is no concern here.
    if (in.in_view || changing_view()) pacer_.Hear(heard, false);
    if (in.in_view && membership_) membership_->NoteDisagreement();
    return Receipt::kOtherEpoch;
  }
  if (sums == nullptr) {
    pacer_.Hear(heard, false);
    // No share has come, but this life now has a part in the epoch.
    in.applied_round = std::max<uint64_t>(in.applied_round, 1);
    return Receipt::kApplied;
  }
  lost_mass_ |=
      rounds_passed > 1 && options_.protocol.algorithm == Algorithm::kPlain;
  const bool brought_weight = mass_.Accept(link, *sums) > 0;
  weight_arrived_ |= brought_weight;
  pacer_.Hear(heard, brought_weight);
  context_.heard_clock = std::max(context_.heard_clock, stamp.clock);
  in.applied_round = in.round;
  CountTowardsSweep(in);
  return Receipt::kApplied;
}

void Agent::Receive(std::span<const Arrival> arrivals) {
  for (const Arrival& arrival : arrivals) {
    Receive(arrival.link, arrival.message->view());
  }
}

// A sweep is over once every in-link of the epoch has delivered during it.
void Agent::CountTowardsSweep(InLink& link) {
  const auto sweep = static_cast<uint32_t>(context_.sweeps + 1);
  if (std::exchange(link.sweep, sweep) == sweep || --links_to_sweep_ > 0) {
    return;
  }
  links_to_sweep_ = context_.in_degree;
  ++context_.sweeps;
}

bool Agent::SwitchIncarnation(InLink& link, uint64_t incarnation) {
  if (incarnation < link.incarnation && link.state == LinkState::kHeard &&
      listened_ - link.heard_at <
          kBeatsBeforeLowerIncarnation * options_.protocol.heartbeat) {
    return false;
  }
  // The earlier life took its part of this epoch's mass with it.
  if (membership_) link.in_view = false;
  if (membership_ || link.applied_round != 0) RequestEpoch();
  link.incarnation = incarnation;
  link.round = 0;
  link.state = LinkState::kAwaited;
  return true;
}

bool Agent::LearnRecords(const Message& message) {
  if (message.stamp.digest == membership_->digest() ||
      !membership_->Learn(message.records)) {
    return false;
  }
  if (std::ranges::any_of(message.records, &Record::left)) WatchLinks();
  return true;
}

}  // namespace pushsum
