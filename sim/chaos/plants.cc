#include "sim/chaos/plants.h"

#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "core/mixing/gossip.h"

namespace pushsum::sim {
namespace {

class FlawedGossip final : public Gossip {
 public:
  FlawedGossip(Agent& agent, Plant plant) : Gossip(agent), plant_(plant) {}

  bool Combine(Payload& sum, const Payload& part) const override {
    if (plant_ != Plant::kTrustOwnBounds) return Gossip::Combine(sum, part);
    return Gossip::Combine(sum, {part.words, sum.numbers});
  }

  Conclusion Conclude(Payload sum) override {
    if (plant_ == Plant::kTrustAgreement) sum.words[kUnmatchedLinks] = 0;
    return Gossip::Conclude(std::move(sum));
  }

  bool failed() const override {
    return plant_ == Plant::kEagerInput || Gossip::failed();
  }

 private:
  Plant plant_;
};

void DropLowParts(Push& push, std::vector<double>& zeros) {
  if (push.kind != Push::Kind::kRound) return;
  // The weight keeps its low part, or the loss would be refused outright.
  zeros.assign(push.message.sums.low.size(), 0);
  zeros.back() = push.message.sums.low.back();
  push.message.sums.low = zeros;
}

// `first` is the first payload that this link carried under the plan.
void MakeStale(Push& push, ParcelPtr& first) {
  if (!push.part || push.part->payload.numbers.empty()) return;
  if (!first || first->plan != push.part->plan) first = push.part;
  auto stale = std::make_shared<Parcel>(*push.part);
  stale->payload = first->payload;
  push.part = std::move(stale);
}

World::Tap TapFor(Plant plant) {
  switch (plant) {
    case Plant::kIgnoreEpoch:
      return [](size_t /*link*/, const Member& receiver, Push& push) {
        push.message.stamp.epoch = receiver.agent().epoch();
      };
    case Plant::kSingleDoubles:
      return [zeros = std::vector<double>()](
                 size_t /*link*/, const Member& /*receiver*/,
                 Push& push) mutable { DropLowParts(push, zeros); };
    case Plant::kStalePart:
      return [first = std::map<size_t, ParcelPtr>()](
                 size_t link, const Member& /*receiver*/, Push& push) mutable {
        MakeStale(push, first[link]);
      };
    case Plant::kLostTotal:
      return [](size_t /*link*/, const Member& /*receiver*/, Push& push) {
        if (push.total_age > std::chrono::milliseconds(10)) push.total.reset();
      };
    default:
      return nullptr;
  }
}

}  // namespace

void PlantBug(Plant plant, World& world) {
  world.SetTap(TapFor(plant));
  const bool in_proof = plant == Plant::kTrustAgreement ||
                        plant == Plant::kTrustOwnBounds ||
                        plant == Plant::kEagerInput;
  for (size_t i = 0; i < world.size(); ++i) {
    MemberOptions& options = world.options(i);
    Protocol& protocol = options.agent.protocol;
    if (plant == Plant::kNeverGiveUp) {
      protocol.give_up = std::chrono::hours(1000);
      protocol.give_up_early = false;
    }
    if (!in_proof) continue;
    options.make_gossip = [plant](Agent& agent) {
      return std::make_unique<FlawedGossip>(agent, plant);
    };
  }
}

}  // namespace pushsum::sim
