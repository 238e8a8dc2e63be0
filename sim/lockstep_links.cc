#include "sim/lockstep_links.h"

#include <algorithm>

namespace pushsum::sim {

LockStepLinks::LockStepLinks(const config::Cluster& cluster, uint64_t seed,
                             Duration round_length)
    : round_length_(round_length),
      faults_{cluster.faults ? cluster.faults->general : Faults()},
      receivers_(cluster.agents.size(),
                 {.only_general_loss = faults_[0].OnlyLoses()}),
      delayed_(cluster.agents.size()) {
  std::vector<Link> links = cluster.links;
  std::ranges::stable_sort(links, {}, &Link::to);
  links_.reserve(links.size());
  for (const Link& link : links) {
    Receiver& to = receivers_[link.to];
    if (to.count++ == 0) to.first = links_.size();
    links_.push_back({FaultyLink(seed, cluster.agents[link.from].id,
                                 cluster.agents[link.to].id),
                      link.from});
  }
  if (!cluster.faults) return;
  for (const auto& [link, own] : cluster.faults->links) {
    receivers_[link.to].only_general_loss = false;
    links_[IndexOf(link)].faults = faults_.size();
    faults_.push_back(cluster.faults->For(link));
  }
}

size_t LockStepLinks::IndexOf(Link link) const {
  const auto first = links_.begin() + receivers_[link.to].first;
  return std::ranges::lower_bound(first, first + receivers_[link.to].count,
                                  link.from, {}, &Channel::from) -
         links_.begin();
}

std::span<const Delivery> LockStepLinks::CarryWithFaults(
    size_t receiver, uint64_t round, std::span<const Sent> sent,
    std::vector<Delivery>& room) {
  room.clear();
  auto& delayed = delayed_[receiver];
  delayed.erase(delayed.begin(), delayed.lower_bound(round));
  for (const auto& [due, held] : delayed) {
    if (due > round) break;
    room.push_back({held.link, &held.message});
  }

  Receiver& to = receivers_[receiver];
  for (size_t link = 0; link < to.count; ++link) {
    Channel& in_link = links_[to.first + link];
    const Fate fate = in_link.chance.Offer(faults_[in_link.faults], round);
    to.ever_dropped |= fate.copies == 0;
    for (const Duration delay : std::span(fate.delay).first(fate.copies)) {
      if (delay < round_length_) {
        room.push_back({link, &sent[in_link.from]});
      } else {
        delayed.emplace(round + delay / round_length_,
                        Delayed{link, sent[in_link.from]});
      }
    }
  }
  return room;
}

}  // namespace pushsum::sim
