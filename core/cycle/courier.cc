#include "core/cycle/courier.h"

#include <algorithm>
#include <cmath>

namespace pushsum {
namespace {

// The first repeat comes after this long, and later for a large parcel.
constexpr Duration kFirstRepeat = std::chrono::milliseconds(1);
constexpr size_t kBytesPerMicrosecond = 100;

// On a reliable link a repeat only matters after a break, and on a slow one it
// would queue behind the parcel itself.
constexpr int kBeatsPerReliableRepeat = 8;

// Each expected delivery makes the next wait this much longer. By then the
// parcel has probably arrived, and the cycle is busy elsewhere.
constexpr double kBackOff = 1.2;

// No later stage ever confirms the total that begins a rest. After so many
// expected deliveries it only rides with the heartbeats.
constexpr double kDeliveriesOfRest = 4;

}  // namespace

Courier::Courier(std::shared_ptr<const Trees> trees, uint64_t plan,
                 uint64_t self, Duration heartbeat, bool reliable_links)
    : trees_(std::move(trees)),
      place_(trees_->PlaceOf(self)),
      plan_(plan),
      self_(self),
      heartbeat_(heartbeat),
      reliable_links_(reliable_links) {}

bool Courier::HoldPart(uint64_t sender, const ParcelPtr& part) {
  // The sender may be a cycle ahead, and a child only in that cycle's trees.
  if (part->plan != plan_ || part->cycle < cycle()) return false;
  if (part->cycle == cycle() && part_) return false;
  auto slot = std::ranges::lower_bound(held_, sender, {},
                                       &decltype(held_)::value_type::first);
  if (slot == held_.end() || slot->first != sender) {
    held_.emplace(slot, sender, part);
    return true;
  }
  if (slot->second->cycle >= part->cycle) return false;
  slot->second = part;
  return true;
}

void Courier::DropPart(const Parcel* part) {
  std::erase_if(held_,
                [&](const auto& held) { return held.second.get() == part; });
}

const Parcel* Courier::PartFrom(uint64_t child) const {
  const auto slot = std::ranges::lower_bound(
      held_, child, {}, &decltype(held_)::value_type::first);
  const bool found = slot != held_.end() && slot->first == child &&
                     slot->second->cycle == cycle();
  return found ? slot->second.get() : nullptr;
}

std::vector<const Parcel*> Courier::HeldParts() const {
  std::vector<const Parcel*> parts;
  for (const uint64_t child : place_.up_children) {
    if (const Parcel* part = PartFrom(child)) parts.push_back(part);
  }
  return parts;
}

bool Courier::HasEveryPart() const {
  return held_.size() >= place_.up_children.size() &&
         std::ranges::all_of(place_.up_children, [this](uint64_t child) {
           return PartFrom(child) != nullptr;
         });
}

bool Courier::Expects(uint64_t sender, const Parcel& total) const {
  if (total.plan != plan_ || sender != place_.down_parent) return false;
  const bool resting = total_ && total_->Has(Parcel::kRest);
  if (total.cycle == cycle()) return part_ || resting;
  // The root ends a rest without waiting for anyone, so a member can miss the
  // total that began it. That total holds nothing else.
  return total.cycle == cycle() + 1 && part_ && !resting && total_ &&
         !total_->Has(Parcel::kCollect);
}

Courier::Repeats Courier::StartRepeats(
    std::span<const uint64_t> recipients) const {
  Repeats repeats;
  for (const uint64_t recipient : recipients) {
    const double cost =
        trees_->CostOf(self_, recipient).value_or(kLosslessCost);
    repeats.tries = std::max(repeats.tries, cost / kLosslessCost);
    repeats.due = Instant::min();
  }
  return repeats;
}

void Courier::SendPart(Parcel part) {
  part.plan = plan_;
  part.cycle = cycle();
  part_ = std::make_shared<const Parcel>(std::move(part));
  part_repeats_ = StartRepeats({&*place_.up_parent, 1});
  std::erase_if(held_, [this](const auto& held) {
    return held.second->cycle <= cycle();
  });
}

ParcelPtr Courier::MakeTotal(Parcel total) const {
  total.plan = plan_;
  total.cycle = cycle();
  return std::make_shared<const Parcel>(std::move(total));
}

void Courier::SendTotal(ParcelPtr total, Instant made_at) {
  total_ = std::move(total);
  total_made_at_ = made_at;
  total_to_ = place_.down_children;
  total_repeats_ = StartRepeats(total_to_);
  part_.reset();
  part_repeats_ = {};
  std::erase_if(
      held_, [this](const auto& held) { return held.second->cycle < cycle(); });
  if (total_->costs.empty()) return;
  trees_ = std::make_shared<const Trees>(trees_->WithCosts(total_->costs));
  place_ = trees_->PlaceOf(self_);
}

// Returns whether the parcel is due, and if so, plans its next repeat.
bool Courier::Repeat(const Parcel& parcel, Instant now,
                     Repeats& repeats) const {
  if (now < repeats.due) return false;
  // Until the first total, a recipient may have no plan yet and ignore it.
  const bool arrives = reliable_links_ && total_ != nullptr;
  const Duration first =
      (arrives ? kBeatsPerReliableRepeat * heartbeat_ : kFirstRepeat) +
      Duration(parcel.payload.bytes() / kBytesPerMicrosecond);
  const double deliveries = repeats.sent++ / repeats.tries;
  const double longest =
      Seconds(std::max(heartbeat_, 4 * first)) / Seconds(first);
  const double scale = std::min(std::pow(kBackOff, deliveries), longest);
  repeats.due = parcel.Has(Parcel::kRest) && deliveries + 1 >= kDeliveriesOfRest
                    ? Instant::max()
                    : now + std::chrono::duration_cast<Duration>(first * scale);
  return true;
}

void Courier::Load(Instant now, bool all, Outgoing& outgoing) {
  const bool with_round = outgoing.routing.to_all;
  const auto goes = [&](const Parcel& parcel, Repeats& repeats) {
    return Repeat(parcel, now, repeats) || all ||
           (with_round && parcel.payload.small());
  };
  if (part_ && goes(*part_, part_repeats_)) {
    outgoing.push.part = part_;
    outgoing.routing.part_to = place_.up_parent;
  }
  if (!total_to_.empty() && goes(*total_, total_repeats_)) {
    outgoing.push.total = total_;
    outgoing.routing.total_to = total_to_;
    if (total_->Has(Parcel::kAnswer))
      outgoing.push.total_age = now - total_made_at_;
  }
}

}  // namespace pushsum
