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
  for (AgentOptions& options : config::WireAgents(cluster)) {
    hosts_.emplace_back().options = std::move(options);
  }
  std::vector<size_t> in_links(size());
  for (const Link& link : cluster.links) {
    hosts_[link.from].wires.push_back(wires_.size());
    wires_.push_back({link.to, in_links[link.to]++,
                      FaultyLink(seed, cluster.agents[link.from].id,
                                 cluster.agents[link.to].id),
                      cluster.faults ? cluster.faults->For(link) : Faults()});
  }
}

void World::Start(size_t agent, uint64_t incarnation,
                  std::unique_ptr<Task> task, Duration round_time) {
  Kill(agent);
  Host& host = hosts_[agent];
  host.options.incarnation = incarnation;
  host.agent = std::make_unique<Agent>(host.options, std::move(task));
  host.round_time = round_time;
  Schedule(agent);
}

void World::Kill(size_t agent) {
  Host& host = hosts_[agent];
  host.agent.reset();
  host.tick_at = Instant::max();
  host.frozen_until = host.ready_at = now_;
}

void World::Freeze(size_t agent, Instant until) {
  hosts_[agent].frozen_until = until;
}

void World::Change(size_t agent, const std::function<void(Agent&)>& change) {
  change(*hosts_[agent].agent);
  Schedule(agent);
}

void World::Schedule(size_t agent) {
  Host& host = hosts_[agent];
  const Instant due = std::max(
      {host.agent->next_tick(), host.ready_at, host.frozen_until, now_});
  if (due >= host.tick_at) return;
  host.tick_at = due;
  events_.push({due, events_made_++, agent, nullptr});
}

void World::RunUntil(Instant end) {
  while (!events_.empty() && events_.top().at <= end) {
    const Event event = events_.top();
    events_.pop();
    now_ = event.at;
    if (event.message) {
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
  if (frozen(agent) || host.agent->next_tick() > now_) return Schedule(agent);

  const Message message = host.agent->Tick(now_);
  size_t record_bytes = 0;
  for (const RecordPtr& record : message.records)
    record_bytes += record->bytes();
  most_record_bytes_ = std::max(most_record_bytes_, record_bytes);
  messages_sent_ += host.wires.size();

  const auto stored = std::make_shared<const StoredMessage>(message);
  for (size_t index : host.wires) {
    Wire& wire = wires_[index];
    if (wire.cut) continue;
    const Fate fate = wire.chance.Offer(wire.faults, message.stamp.round);
    for (int copy = 0; copy < fate.copies; ++copy) {
      events_.push({now_ + kLeastLatency + fate.delay[copy], events_made_++,
                    index, stored});
    }
  }
  host.ready_at = now_ + host.round_time;
  Schedule(agent);
}

void World::Deliver(const Event& event) {
  const Wire& wire = wires_[event.subject];
  Host& host = hosts_[wire.to];
  if (!host.agent) return;
  if (frozen(wire.to)) {
    events_.push(
        {host.frozen_until, events_made_++, event.subject, event.message});
    return;
  }
  Message message = event.message->view();
  if (tap_) tap_(*host.agent, message);
  const Receipt receipt = host.agent->Receive(wire.link, message);
  if (receipt == Receipt::kNotFinite || receipt == Receipt::kWrongSize) {
    ++messages_refused_;
  }
  Schedule(wire.to);
}

}  // namespace pushsum::sim
