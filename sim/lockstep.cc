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

// A large cluster does not fit the cache, and a round would wait on memory.
// Always inline, or GCC drops the call as having no effect.
[[gnu::always_inline]] inline void Prefetch(const Member& next,
                                            const Member& later) {
  const auto fetch =
      [](const void* first, size_t bytes) __attribute__((always_inline)) {
    for (size_t offset = 0; offset < bytes; offset += 64) {
      __builtin_prefetch(static_cast<const char*>(first) + offset);
    }
  };
  // With few coordinates, the sums of a link are as long as its InLink.
  const std::span<const InLink> links = next.agent().links();
  fetch(links.data(), links.size_bytes());
  fetch(next.agent().mass().sums().high.data(), links.size_bytes());
  fetch(&later.agent(), sizeof(Agent));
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
  const bool on_tree = cluster.protocol.mixing == MixingKind::kTree;
  const auto trees =
      on_tree ? config::TreesOf(cluster, /*by_loss=*/true) : nullptr;
  sent_[0].resize(wiring.size());
  sent_[1].resize(wiring.size());
  for (size_t i = 0; i < wiring.size(); ++i) {
    MemberOptions member;
    member.agent = std::move(wiring[i]);
    member.agent.lock_step = true;
    member.agent.founding = &founding;
    if (!heals) member.agent.protocol.membership = MembershipMode::kFixed;
    member.trees = trees;
    member.bare = !on_tree;
    members_.emplace_back(std::move(member), std::move(tasks[i]));
    sent_[1][i].Assign(members_[i].Tick(Instant(0)));
  }
}

LockStep::~LockStep() = default;

void LockStep::Round() {
  ++rounds_;
  team_->Run(size(), [this](size_t begin, size_t end) { Advance(begin, end); });
}

void LockStep::Advance(size_t begin, size_t end) {
  thread_local std::vector<Delivery> room;
  const std::span<const Sent> sent = sent_[rounds_ % 2];
  const std::span<Sent> sending = sent_[(rounds_ + 1) % 2];
  const Instant now = kRoundLength * static_cast<int64_t>(rounds_);
  for (size_t i = begin; i < end; ++i) {
    if (i + 2 < end) Prefetch(members_[i + 1], members_[i + 2]);
    Member& member = members_[i];
    const uint64_t key = member.stands_aside() ? 0 : AgentKey(ids_[i]);
    for (const Delivery& delivery : links_.Carry(i, rounds_, sent, room)) {
      delivery.sent->DeliverTo(member, key, delivery.link, now);
    }
    sending[i].Assign(member.Tick(now));
  }
}

std::vector<Report> LockStep::Reports() const {
  std::vector<Report> reports;
  reports.reserve(size());
  for (size_t i = 0; i < size(); ++i) {
    Report& report = reports.emplace_back(members_[i].MakeReport());
    // A receiver learns of a loss from the next delivery; here it is known.
    if (agent(i).options().protocol.algorithm == Algorithm::kPlain) {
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
    if (!members_[i].stands_aside()) {
      if (members_[i].status().state == State::kConverging) return false;
      continue;
    }
    if (agent(i).window_since() == 0) return false;
    const std::span<const InLink> links = agent(i).links();
    for (size_t link = 0; link < links.size(); ++link) {
      const Agent& sender = agent(links_.sender(i, link));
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
