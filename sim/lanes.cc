#include "sim/lanes.h"

#include <algorithm>

namespace pushsum::sim {

Lanes::Lanes(const config::Cluster& cluster, uint64_t seed,
             Duration round_length)
    : round_length_(round_length),
      faults_{cluster.faults ? cluster.faults->general : Faults()},
      inlets_(cluster.agents.size(),
              {.only_general_loss = faults_[0].OnlyLoses()}),
      delayed_(cluster.agents.size()) {
  std::vector<Link> links = cluster.links;
  std::ranges::stable_sort(links, {}, &Link::to);
  lanes_.reserve(links.size());
  for (const Link& link : links) {
    Inlet& inlet = inlets_[link.to];
    if (inlet.count++ == 0) inlet.first = lanes_.size();
    lanes_.push_back({FaultyLink(seed, cluster.agents[link.from].id,
                                 cluster.agents[link.to].id),
                      link.from});
  }
  if (!cluster.faults) return;
  for (const auto& [link, own] : cluster.faults->links) {
    inlets_[link.to].only_general_loss = false;
    lanes_[LaneOf(link)].faults = faults_.size();
    faults_.push_back(cluster.faults->For(link));
  }
}

size_t Lanes::LaneOf(Link link) const {
  const auto first = lanes_.begin() + inlets_[link.to].first;
  return std::ranges::lower_bound(first, first + inlets_[link.to].count,
                                  link.from, {}, &Lane::from) -
         lanes_.begin();
}

std::span<const Arrival> Lanes::CarryWithFaults(
    size_t receiver, uint64_t round, std::span<const StoredMessage> sent,
    std::vector<Arrival>& room) {
  room.clear();
  auto& delayed = delayed_[receiver];
  delayed.erase(delayed.begin(), delayed.lower_bound(round));
  for (const auto& [due, held] : delayed) {
    if (due > round) break;
    room.push_back({held.link, &held.message});
  }

  Inlet& inlet = inlets_[receiver];
  for (size_t link = 0; link < inlet.count; ++link) {
    Lane& lane = lanes_[inlet.first + link];
    const Fate fate = lane.chance.Offer(faults_[lane.faults], round);
    inlet.ever_dropped |= fate.copies == 0;
    for (const Duration delay : std::span(fate.delay).first(fate.copies)) {
      if (delay < round_length_) {
        room.push_back({link, &sent[lane.from]});
      } else {
        delayed.emplace(round + delay / round_length_,
                        Delayed{link, sent[lane.from]});
      }
    }
  }
  return room;
}

}  // namespace pushsum::sim
