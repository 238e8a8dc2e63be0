#include "agentd/outbox.h"

#include <algorithm>
#include <utility>

namespace pushsum::agentd {
namespace {

net::Lane LaneOf(const Push& push) {
  // Small parcels ride with every round, but a large one that the next round
  // superseded would have to wait for its repeat.
  const auto needs_lane = [&](const ParcelPtr& parcel) {
    return parcel &&
           (push.kind == Push::Kind::kParcels || !parcel->payload.small());
  };
  if (needs_lane(push.part)) return net::Lane::kPart;
  return needs_lane(push.total) ? net::Lane::kTotal : net::Lane::kRound;
}

}  // namespace

void Outbox::Connect(const std::vector<net::Route>& routes,
                     net::Transport& transport) {
  std::vector<Link> before = std::exchange(links_, {});
  for (const net::Route& route : routes) {
    const auto kept = std::ranges::find(before, route, &Link::route);
    const auto& [cluster, task, sender, recipient] = route.envelope;
    links_.push_back({route, AgentKey(recipient),
                      net::EncodeEnvelope(cluster, task, sender, recipient),
                      kept != before.end() ? std::move(kept->sender)
                                           : transport.Connect(route)});
  }
}

void Outbox::Send(const Outgoing& outgoing) {
  for_udp_.BeginTick();
  Block body;
  for (Link& link : links_) {
    if (!outgoing.Reaches(link.recipient_key)) continue;
    ++pushes_sent_;
    const Push push = outgoing.For(link.recipient_key);
    if (link.route.transport == config::TransportKind::kUdp) {
      for_udp_.Send(push, *link.sender);
      continue;
    }
    if (body.empty()) body = for_grpc_.EncodeBody(push);
    net::Sections sections = {link.envelope, body};
    for_grpc_.AddParcels(push, sections);
    link.sender->Send(sections, LaneOf(push));
  }
}

bool Outbox::congested() const {
  return !links_.empty() && std::ranges::all_of(links_, [](const Link& link) {
    return link.sender->congested();
  });
}

}  // namespace pushsum::agentd
