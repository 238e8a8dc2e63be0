#include "agentd/outbox.h"

#include <algorithm>
#include <utility>

namespace pushsum::agentd {
namespace {

net::Lane LaneOf(const Push& push) {
  if (push.kind != Push::Kind::kParcels) return net::Lane::kRound;
  return push.part ? net::Lane::kPart : net::Lane::kTotal;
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
  net::Bytes body;
  for (Link& link : links_) {
    if (!outgoing.Reaches(link.recipient_key)) continue;
    ++pushes_sent_;
    const Push push = outgoing.For(link.recipient_key);
    if (link.route.transport == config::TransportKind::kUdp) {
      for_udp_.Send(push, *link.sender);
      continue;
    }
    if (!body) body = for_grpc_.EncodeBody(push);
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
