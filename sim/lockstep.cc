#include "sim/lockstep.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "config/wiring.h"
#include "sim/thread_team.h"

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
    : ids_(config::AgentIds(cluster)),
      links_(cluster, options.seed.value_or(cluster.seed()), kRoundLength) {
  team_ = std::make_unique<ThreadTeam>(
      options.threads > 0 ? options.threads
                          : ChooseThreads(cluster, tasks[0]->width()));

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

void LockStep::Round() {
  ++rounds_;
  team_->Run(size(), [this](size_t begin, size_t end) { Advance(begin, end); });
}

void LockStep::Advance(size_t begin, size_t end) {
  thread_local std::vector<Arrival> room;
  const std::span<const StoredMessage> sent = sent_[rounds_ % 2];
  const std::span<StoredMessage> sending = sent_[(rounds_ + 1) % 2];
  const Instant now = kRoundLength * static_cast<int64_t>(rounds_);
  for (size_t i = begin; i < end; ++i) {
    agents_[i].Receive(links_.Carry(i, rounds_, sent, room));
    sending[i].Assign(agents_[i].Tick(now));
  }
}

std::vector<Report> LockStep::Reports() const {
  std::vector<Report> reports;
  reports.reserve(size());
  for (size_t i = 0; i < size(); ++i) {
    Report& report = reports.emplace_back(agents_[i].MakeReport());
    // A receiver learns of a loss from the next delivery; here it is known.
    if (agents_[i].options().protocol.algorithm == Algorithm::kPlain) {
      report.lost_mass |= links_.ever_dropped(i);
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
      const Agent& sender = agents_[links_.sender(i, link)];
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
