#include "sim/lockstep.h"

#include <algorithm>
#include <numeric>
#include <thread>
#include <utility>

#include "config/wiring.h"
#include "sim/crew.h"

namespace pushsum::sim {
namespace {

Founding Found(const std::vector<AgentOptions>& wiring) {
  auto table = std::make_shared<RecordTable>();
  uint64_t life = 0;
  for (const AgentOptions& agent : wiring) {
    Record record{AgentKey(agent.id), agent.incarnation, 0, false, {}};
    for (const std::string& sender : agent.senders) {
      record.hears.push_back(LifeOf(AgentKey(sender), agent.incarnation));
    }
    life = record.life();
    table->Put(std::make_shared<Record>(std::move(record)));
  }
  return {table, std::make_shared<Component>(table->ComponentOf(life))};
}

// A large cluster does not fit the cache, and a round would wait on memory.
void Prefetch(const void* first, size_t bytes) {
  constexpr size_t kCacheLine = 64;
  for (size_t offset = 0; offset < bytes; offset += kCacheLine) {
    __builtin_prefetch(static_cast<const char*>(first) + offset);
  }
}

size_t ChooseThreads(const config::Cluster& cluster, size_t width) {
  // Below this much work in a round, waking a thread costs more than it saves.
  constexpr size_t kNumbersPerThread = 20'000;
  const size_t useful = cluster.links.size() * (width + 4) / kNumbersPerThread;
  return std::max<size_t>(
      1, std::min<size_t>(useful, std::thread::hardware_concurrency()));
}

}  // namespace

LockStep::LockStep(const config::Cluster& cluster,
                   std::vector<std::unique_ptr<Task>> tasks,
                   const LockStepOptions& options)
    : ids_(config::AgentIds(cluster)), delayed_(tasks.size()) {
  crew_ = std::make_unique<Crew>(
      options.threads > 0 ? options.threads
                          : ChooseThreads(cluster, tasks[0]->width()));
  LayLanes(cluster, options.seed.value_or(
                        cluster.faults.value_or(config::FaultPlan()).seed));

  std::vector<AgentOptions> wiring = config::WireAgents(cluster);
  const bool heals = cluster.protocol.membership == MembershipMode::kHeal &&
                     wiring.size() <= kMaxHealingAgents;
  const Founding founding = heals ? Found(wiring) : Founding();
  agents_.reserve(wiring.size());
  for (size_t i = 0; i < wiring.size(); ++i) {
    wiring[i].lock_step = true;
    wiring[i].founding = &founding;
    if (!heals) wiring[i].protocol.membership = MembershipMode::kFixed;
    agents_.emplace_back(std::move(wiring[i]), std::move(tasks[i]));
  }
  sent_[0].resize(size());
  sent_[1].reserve(size());
  for (Agent& agent : agents_) sent_[1].emplace_back(agent.Tick(Instant(0)));
}

LockStep::~LockStep() = default;

void LockStep::LayLanes(const config::Cluster& cluster, uint64_t seed) {
  std::vector<Link> links = cluster.links;
  std::ranges::stable_sort(links, {}, &Link::to);
  faults_.push_back(cluster.faults ? cluster.faults->general : Faults());
  first_lane_.resize(ids_.size() + 1);
  lanes_.reserve(links.size());
  for (const Link& link : links) {
    lanes_.push_back(
        {FaultyLink(seed, ids_[link.from], ids_[link.to]), link.from});
    ++first_lane_[link.to + 1];
  }
  std::partial_sum(first_lane_.begin(), first_lane_.end(), first_lane_.begin());
  if (!cluster.faults) return;
  for (const auto& [link, own] : cluster.faults->links) {
    SetFaults(link, cluster.faults->For(link));
  }
}

size_t LockStep::LaneOf(Link link) const {
  return std::ranges::lower_bound(lanes_.begin() + first_lane_[link.to],
                                  lanes_.begin() + first_lane_[link.to + 1],
                                  link.from, {}, &Lane::from) -
         lanes_.begin();
}

void LockStep::SetFaults(Link link, const Faults& faults) {
  Lane& lane = lanes_[LaneOf(link)];
  if (lane.faults == 0) {
    lane.faults = faults_.size();
    faults_.emplace_back();
  }
  faults_[lane.faults] = faults;
}

void LockStep::Round() {
  ++rounds_;
  crew_->Run(size(), [this](size_t begin, size_t end) {
    thread_local std::vector<uint32_t> scratch;
    for (size_t i = begin; i < end; ++i) Advance(i, scratch);
  });
}

[[gnu::flatten]] void LockStep::Advance(size_t receiver,
                                        std::vector<uint32_t>& passed) {
  Agent& agent = agents_[receiver];
  auto& delayed = delayed_[receiver];
  while (!delayed.empty() && delayed.begin()->first <= rounds_) {
    const Delayed& due = delayed.begin()->second;
    agent.Receive(due.link, due.message.view());
    delayed.erase(delayed.begin());
  }

  if (receiver + 2 < size()) {
    const Agent& next = agents_[receiver + 1];
    Prefetch(next.links().data(), next.links().size_bytes());
    Prefetch(next.mass().sums().high.data(), 64 * (next.links().size() + 1));
    Prefetch(&next.task(), 64);
    Prefetch(&agents_[receiver + 2], sizeof(Agent));
  }

  // Losses are drawn first, so that no branch depends on a random number.
  const std::span lanes(lanes_.data() + first_lane_[receiver],
                        lanes_.data() + first_lane_[receiver + 1]);
  const StoredMessage* sent = sent_[rounds_ % 2].data();
  const uint64_t round = rounds_;
  passed.resize(lanes.size() + 1);
  size_t count = 0;
  for (uint32_t link = 0; link < lanes.size(); ++link) {
    Lane& lane = lanes[link];
    Prefetch(&sent[lane.from], sizeof(StoredMessage));
    const bool passes = lane.chance.Passes(faults_[lane.faults], round);
    lane.delivered = passes;
    lane.ever_dropped |= !passes;
    passed[count] = link;
    count += passes ? 1 : 0;
  }

  for (const uint32_t link : std::span(passed).first(count)) {
    Lane& lane = lanes[link];
    const Faults& faults = faults_[lane.faults];
    const StoredMessage& message = sent[lane.from];
    if (!faults.delay && !faults.jitter && !faults.duplicate) {
      agent.Receive(link, message.view());
      continue;
    }
    const Fate fate = lane.chance.Deliver(faults);
    for (int copy = 0; copy < fate.copies; ++copy) {
      if (fate.delay[copy] < kRoundLength) {
        agent.Receive(link, message.view());
      } else {
        delayed.emplace(round + fate.delay[copy] / kRoundLength,
                        Delayed{link, message});
      }
    }
  }
  sent_[(rounds_ + 1) % 2][receiver].Assign(
      agent.Tick(kRoundLength * static_cast<int64_t>(rounds_)));
}

std::vector<Report> LockStep::Reports() const {
  std::vector<Report> reports;
  reports.reserve(size());
  for (size_t i = 0; i < size(); ++i) {
    Report& report = reports.emplace_back(agents_[i].MakeReport());
    // A receiver learns of a loss from the next delivery; here it is known.
    if (agents_[i].options().protocol.algorithm != Algorithm::kPlain) continue;
    for (size_t lane = first_lane_[i]; lane < first_lane_[i + 1]; ++lane) {
      report.lost_mass |= lanes_[lane].ever_dropped;
    }
  }
  return reports;
}

Verdict LockStep::Judge(const std::vector<Report>& reports) const {
  return pushsum::Judge(ids_, reports, reports);
}

bool LockStep::IsFinal(const Verdict& verdict) {
  return verdict.state == State::kConverged || verdict.hopeless;
}

// Reports cost more than a round, so look first for what a proof would need.
bool LockStep::WorthJudging() const {
  for (size_t i = 0; i < size(); ++i) {
    if (agents_[i].window_since() == 0) return false;
    const std::span<const InLink> links = agents_[i].links();
    for (size_t link = 0; link < links.size(); ++link) {
      const Agent& sender = agents_[lanes_[first_lane_[i] + link].from];
      if (links[link].in_view &&
          links[link].applied_round < sender.window_since()) {
        return false;
      }
    }
  }
  return true;
}

bool LockStep::Finished() {
  // Failures have no cheap sign, so they are looked for now and then.
  constexpr uint64_t kRoundsBetweenChecks = 256;
  if (rounds_ % kRoundsBetweenChecks != 0 &&
      (rounds_ < next_judging_ || !WorthJudging())) {
    return false;
  }
  next_judging_ = rounds_ + std::min(rounds_ / 128, kRoundsBetweenChecks);
  return IsFinal(Judge());
}

Verdict LockStep::Run(uint64_t most_rounds) {
  for (uint64_t i = 0; i < most_rounds; ++i) {
    Round();
    if (Finished()) break;
  }
  return Judge();
}

}  // namespace pushsum::sim
