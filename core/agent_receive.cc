// The half of an agent that takes messages in.

#include <algorithm>

#include "core/agent.h"

namespace pushsum {
namespace {

// A message from a lower incarnation is taken for a late one unless the higher
// has been silent for this many heartbeats, as after a clock was set back.
constexpr int kBeatsBeforeLowerIncarnation = 5;

}  // namespace

// Adds up what applied messages say, and tells the agent when it goes out of
// scope. Until then the totals can stay in registers.
class Agent::Intake {
 public:
  explicit Intake(Agent& agent)
      : agent_(agent),
        sweeps_(agent.context_.sweeps),
        links_to_sweep_(agent.links_to_sweep_) {}

  ~Intake() {
    StepContext& context = agent_.context_;
    context.heard_clock = std::max(context.heard_clock, clock_);
    context.sweeps = sweeps_;
    agent_.links_to_sweep_ = links_to_sweep_;
    agent_.weight_arrived_ |= weight_ > 0;
    agent_.pacer_.Hear(heard_, weight_ > 0);
  }

  void Add(InLink& link, const Stamp& stamp, uint64_t stride, double weight) {
    weight_ += weight;
    heard_.Add(stamp.quiet_rounds, stride);
    clock_ = std::max(clock_, stamp.clock);
    link.applied_round = link.round;

    const auto sweep = static_cast<uint32_t>(sweeps_ + 1);
    links_to_sweep_ -= link.sweep != sweep ? 1 : 0;
    link.sweep = sweep;
    if (links_to_sweep_ == 0) {
      links_to_sweep_ = agent_.context_.in_degree;
      ++sweeps_;
    }
  }

 private:
  Agent& agent_;
  uint64_t sweeps_;
  size_t links_to_sweep_;
  uint64_t clock_ = 0;
  double weight_ = 0;
  Pacer::Heard heard_;
};

Receipt Agent::Receive(size_t link, const Message& message) {
  const Stamp& stamp = message.stamp;
  const Sums& sums = message.sums;
  InLink& in = links_[link];
  if (sums.high.size() != mass_.width() + 1 ||
      sums.low.size() != sums.high.size()) {
    return Receipt::kWrongSize;
  }
  const bool same_life = stamp.incarnation == in.incarnation;
  if (same_life && stamp.round <= in.round) return Receipt::kLate;
  if (stamp.incarnation == 0 || stamp.round == 0 ||
      !mass_.IsPossible(link, sums,
                        same_life && in.in_view && stamp.epoch == epoch_)) {
    return Receipt::kNotFinite;
  }
  if (!same_life && !SwitchIncarnation(in, stamp.incarnation)) {
    return Receipt::kLate;
  }

  const uint64_t stride = stamp.round - in.round;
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

  if (stamp.epoch != epoch_ || !in.in_view) {
    // A member in another epoch is still catching up. An agent that is merely
    // upstream has its own epoch for good, and its pace is no concern here.
    Pacer::Heard heard;
    heard.Add(stamp.quiet_rounds, stride);
    if (in.in_view || changing_view()) pacer_.Hear(heard, false);
    if (in.in_view && membership_) membership_->NoteDisagreement();
    return Receipt::kOtherEpoch;
  }
  lost_mass_ |= stride > 1 && options_.protocol.algorithm == Algorithm::kPlain;
  Intake intake(*this);
  intake.Add(in, stamp, stride, mass_.Accept(link, sums));
  return Receipt::kApplied;
}

void Agent::Receive(std::span<const Arrival> arrivals) {
  const bool plain = options_.protocol.algorithm == Algorithm::kPlain;
  for (size_t next = 0; next < arrivals.size(); ++next) {
    if (!plain) {
      next += mass_.width() < kLanes
                  ? ApplyRoutine<true>(arrivals.subspan(next))
                  : ApplyRoutine<false>(arrivals.subspan(next));
      if (next == arrivals.size()) return;
    }
    Receive(arrivals[next].link, arrivals[next].message->view());
  }
}

// Nearly every message only continues its link: same life, same epoch, no news
// of membership. Applies those that come first, and returns how many.
template <bool kFew>
size_t Agent::ApplyRoutine(std::span<const Arrival> arrivals) {
  const uint64_t digest = this->digest();
  const Instant now = listened_;
  const Duration heartbeat = options_.protocol.heartbeat;
  Intake intake(*this);
  for (const Arrival& arrival : arrivals) {
    InLink& in = links_[arrival.link];
    const Stamp& stamp = arrival.message->stamp();
    const StoredSums& sums = arrival.message->sums();
    const bool routine = in.in_view && in.IsFlowing(now, heartbeat) &&
                         stamp.incarnation == in.incarnation &&
                         stamp.round > in.round && stamp.epoch == epoch_ &&
                         stamp.digest == digest && sums.Fits(mass_.width() + 1);
    const double weight =
        routine ? mass_.Continue<kFew>(arrival.link, sums) : -1;
    if (weight < 0) [[unlikely]]
      return &arrival - arrivals.data();
    const uint64_t stride = stamp.round - in.round;
    in.Count(stamp.round, now);
    intake.Add(in, stamp, stride, weight);
  }
  return arrivals.size();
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
