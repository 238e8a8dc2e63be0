#include "sim/world.h"

#include <algorithm>
#include <utility>

#include "config/wiring.h"

namespace pushsum::sim {
namespace {

// What a message takes on a link with no delay of its own.
constexpr Duration kLeastLatency = std::chrono::microseconds(50);

}  // namespace

World::World(const config::Cluster& cluster, uint64_t seed) {
  const bool heals = cluster.protocol.membership == MembershipMode::kHeal;
  const auto trees = heals ? nullptr : config::TreesOf(cluster);
  for (AgentOptions& options : config::WireAgents(cluster)) {
    hosts_.emplace_back().options.agent = std::move(options);
    hosts_.back().options.trees = trees;
  }
  std::vector<size_t> in_links(size());
  for (const Link& link : cluster.links) {
    hosts_[link.from].wires.push_back(wires_.size());
    wires_.push_back({link.to, AgentKey(cluster.agents[link.to].id),
                      in_links[link.to]++,
                      FaultyLink(seed, cluster.agents[link.from].id,
                                 cluster.agents[link.to].id),
                      cluster.faults ? cluster.faults->For(link) : Faults()});
  }
}

void World::Start(size_t agent, uint64_t incarnation,
                  std::unique_ptr<Task> task, Duration round_time) {
  Kill(agent);
  Host& host = hosts_[agent];
  host.options.agent.incarnation = incarnation;
  host.member = std::make_unique<Member>(host.options, std::move(task));
  host.round_time = round_time;
  observer_(agent);
  Schedule(agent);
}

void World::Kill(size_t agent) {
  Host& host = hosts_[agent];
  host.member.reset();
  host.tick_at = Instant::max();
  host.frozen_until = host.ready_at = now_;
}

void World::Freeze(size_t agent, Instant until) {
  hosts_[agent].frozen_until = until;
}

void World::Change(size_t agent, const std::function<void(Member&)>& change) {
  change(*hosts_[agent].member);
  observer_(agent);
  Schedule(agent);
}

void World::Schedule(size_t agent) {
  Host& host = hosts_[agent];
  const Instant due = std::max(
      {host.member->next_tick(), host.ready_at, host.frozen_until, now_});
  if (due >= host.tick_at) return;
  host.tick_at = due;
  events_.push({due, events_made_++, agent, nullptr});
}

void World::RunUntil(Instant end) {
  while (!events_.empty() && events_.top().at <= end) {
    const Event event = events_.top();
    events_.pop();
    now_ = event.at;
    if (event.push) {
      Deliver(event);
    } else if (hosts_[event.subject].tick_at == now_) {
      Tick(event.subject);
    }
  }
  now_ = std::max(now_, end);
}

void World::Tick(size_t agent) {
  Host& host = hosts_[agent];
  host.tick_at = Instant::max();
  if (frozen(agent) || host.member->next_tick() > now_) return Schedule(agent);

  const Outgoing& outgoing = host.member->Tick(now_);
  const Message& message = outgoing.push.message;
  size_t record_bytes = 0;
  for (const RecordPtr& record : message.records)
    record_bytes += record->bytes();
  most_record_bytes_ = std::max(most_record_bytes_, record_bytes);
  // Most links get the same push, with no parcel.
  std::shared_ptr<const StoredPush> plain;
  for (size_t index : host.wires) {
    Wire& wire = wires_[index];
    if (!outgoing.Reaches(wire.to_key)) continue;
    ++messages_sent_;
    if (wire.cut) continue;
    const Fate fate = wire.chance.Offer(wire.faults, message.stamp.round);
    if (fate.copies == 0) continue;
    const Push push = outgoing.For(wire.to_key);
    const bool has_parcel = push.part || push.total;
    const auto stored =
        !has_parcel && plain ? plain : std::make_shared<const StoredPush>(push);
    if (!has_parcel) plain = stored;
    for (int copy = 0; copy < fate.copies; ++copy) {
      events_.push({now_ + kLeastLatency + fate.delay[copy], events_made_++,
                    index, stored});
    }
  }
  host.ready_at = now_ + host.round_time;
  observer_(agent);
  Schedule(agent);
}

void World::Deliver(const Event& event) {
  const Wire& wire = wires_[event.subject];
  Host& host = hosts_[wire.to];
  if (!host.member) return;
  if (frozen(wire.to)) {
    events_.push(
        {host.frozen_until, events_made_++, event.subject, event.push});
    return;
  }
  Push push = event.push->view();
  if (tap_) tap_(event.subject, *host.member, push);
  const uint64_t epoch = host.member->agent().epoch();
  const Receipt receipt = host.member->Receive(wire.link, push, now_);
  if (host.member->agent().epoch() != epoch) observer_(wire.to);
  if (receipt == Receipt::kNotFinite || receipt == Receipt::kWrongSize) {
    ++messages_refused_;
  }
  Schedule(wire.to);
}

}  // namespace pushsum::sim
