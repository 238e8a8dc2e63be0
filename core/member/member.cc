#include "core/member/member.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/average.h"
#include "core/kernels.h"
#include "core/mixing/gossip.h"
#include "core/mixing/tree_average.h"
#include "core/random.h"
#include "core/status_macros.h"

namespace pushsum {
namespace {

// A measured cost must differ from the trees' by this factor to replace it, so
// that chance does not make the trees flap.
constexpr double kCostHysteresis = 1.7;

// How long the members of a new epoch wait for an agent that they can hear, but
// that cannot hear them yet.
constexpr int kBeatsToJoin = 16;

// Timers are this late on an idle machine too.
constexpr Duration kUsualLateness = std::chrono::milliseconds(3);

// Giving up early relies on an alert bringing many quick pushes. Where rounds
// run late, the pacer spaces them out by this multiple of the lateness, and the
// neighbour or the proxy may well be on the same busy machine.
constexpr int kExcusePerLateness = 8;

bool IsSound(const ParcelPtr& parcel) {
  return !parcel || (AreSummable(parcel->payload.numbers) &&
                     parcel->costs.size() <= Parcel::kMostCosts);
}

std::shared_ptr<const Trees> TreesOfRecords(
    const std::vector<RecordPtr>& records) {
  absl::flat_hash_map<uint64_t, uint64_t> agent_of_life;
  std::vector<uint64_t> members;
  members.reserve(records.size());
  for (const RecordPtr& record : records) {
    members.push_back(agent_of_life[record->life()] = record->agent);
  }
  std::vector<KeyedLink> links;
  for (const RecordPtr& record : records) {
    for (const uint64_t life : record->hears) {
      const auto sender = agent_of_life.find(life);
      if (sender != agent_of_life.end())
        links.push_back({sender->second, record->agent});
    }
  }
  return std::make_shared<const Trees>(std::move(members), links);
}

// Takes the task if it runs on the tree, and leaves a blank for the agent,
// whose sums are never sent.
std::unique_ptr<Mixing> TakeTreeTask(const Protocol& protocol,
                                     std::unique_ptr<Task>& task) {
  auto* average = dynamic_cast<Average*>(task.get());
  if (average != nullptr && protocol.mixing == MixingKind::kTree) {
    task = std::make_unique<TreeAverage>(std::move(*average));
  }
  if (dynamic_cast<TreeTask*>(task.get()) == nullptr) return nullptr;
  std::unique_ptr<Task> taken =
      std::exchange(task, std::make_unique<Average>(std::vector{0.0}));
  return std::unique_ptr<TreeTask>(static_cast<TreeTask*>(taken.release()));
}

}  // namespace

Member::Member(MemberOptions options, std::unique_ptr<Task> task)
    : Member(options, task, TakeTreeTask(options.agent.protocol, task)) {}

Member::Member(MemberOptions& options, std::unique_ptr<Task>& task,
               std::unique_ptr<Mixing> tree_task)
    : agent_(std::move(options.agent), std::move(task)),
      mixing_(tree_task             ? std::move(tree_task)
              : options.make_gossip ? options.make_gossip(agent_)
                                    : std::make_unique<Gossip>(agent_)),
      cycles_(*mixing_, std::move(options.earlier_answer),
              options.earlier_sequence),
      given_trees_(std::move(options.trees)),
      watches_(agent_.options().lock_step ? 0 : agent_.links().size()),
      epoch_(agent_.epoch()),
      bare_(options.bare),
      reliable_links_(options.reliable_links) {}

// A member runs at least once a heartbeat, so a longer pause is its own.
void Member::Listen(Instant now) {
  const Duration pause =
      now - std::exchange(listened_until_, now).value_or(now);
  listened_ += std::clamp(pause, Duration(0), protocol().heartbeat * 5 / 4);
}

void Member::NoteLateness(Duration lateness) {
  if (lateness <= kUsualLateness) return;
  const Duration excuse =
      kExcusePerLateness * std::min(lateness, protocol().heartbeat);
  for (LinkWatch& watch : watches_) watch.Excuse(excuse);
}

void Member::FollowEpoch() {
  if (std::exchange(epoch_, agent_.epoch()) == agent_.epoch()) return;
  epoch_began_at_ = listened_;
  beside_bare_agent_ = false;
  if (agent_.heals()) given_trees_.reset();
  cycles_.BeginEpoch();
}

Receipt Member::Receive(size_t link, const Push& push, Instant now) {
  if (bare_) return Receive(link, push.message, now);
  if (link >= agent_.links().size()) return Receipt::kNoSuchLink;
  if (push.header ? push.header->dimension != mixing_->shape()
                  : push.kind != Push::Kind::kRound) {
    return Receipt::kWrongSize;
  }
  if (!IsSound(push.part) || !IsSound(push.total)) return Receipt::kNotFinite;
  Listen(now);

  const InLink& in = agent_.links()[link];
  Receipt receipt = Receipt::kLate;
  if (push.kind != Push::Kind::kParcels) {
    const uint64_t missed = in.missed;
    receipt = push.kind == Push::Kind::kRound
                  ? agent_.Receive(link, push.message)
                  : agent_.ReceiveWithoutSums(link, push.message);
    FollowEpoch();
    if (receipt == Receipt::kApplied || receipt == Receipt::kOtherEpoch) {
      HearRound(link, push, receipt, in.missed - missed);
    } else if (receipt != Receipt::kLate) {
      return receipt;
    }
  }
  // Parcels count only from a life whose end would start a new epoch.
  if ((push.part || push.total) && in.in_view && in.applied_round != 0 &&
      in.incarnation == push.message.stamp.incarnation &&
      cycles_.Receive(AgentKey(agent_.options().senders[link]), push, now)) {
    has_work_ = true;
    return Receipt::kApplied;
  }
  return receipt;
}

void Member::HearRound(size_t link, const Push& push, Receipt receipt,
                       uint64_t skipped) {
  if (!watches_.empty())
    watches_[link].Hear(skipped, listened_, protocol().heartbeat);
  if (push.header && push.header->alert > alert_) {
    alert_ = push.header->alert;
    agent_.Hurry();
  }
  if (receipt != Receipt::kApplied) return;
  if (!push.header || push.header->beside_bare_agent) {
    if (!std::exchange(beside_bare_agent_, true)) agent_.Hurry();
  } else if (push.kind == Push::Kind::kRound) {
    mixing_->Hear(link, *push.header);
  }
  agent_.HearPulse(beside_bare_agent_ ? std::nullopt
                                      : std::optional(push.header->pulse));
}

const Outgoing& Member::Tick(Instant now) {
  has_work_ = false;
  if (bare_) {
    outgoing_.routing.to_all = true;
    outgoing_.push.message = agent_.Tick(now);
    return outgoing_;
  }
  Listen(now);
  outgoing_.routing = {};
  outgoing_.push = {
      .kind = Push::Kind::kParcels,
      .message = {{.incarnation = agent_.options().incarnation,
                   .round = last_round_},
                  {},
                  {}},
      .header =
          PushHeader{.dimension = static_cast<uint32_t>(mixing_->shape())},
      .part = nullptr,
      .total = nullptr};
  // Cycles come first, so that a change that they take goes out in this round,
  // and again afterwards, since the round may have completed the evidence.
  RunCycles(now);
  if (agent_.options().lock_step || now >= agent_.next_tick()) {
    RunRound(now);
    RunCycles(now);
  }
  if (stands_aside()) return outgoing_;

  Courier* courier = cycles_.courier();
  if (courier != nullptr &&
      (outgoing_.routing.to_all || MaySendParcelsAlone())) {
    courier->Load(now, /*all=*/agent_.options().lock_step, outgoing_);
  }
  return outgoing_;
}

void Member::RunRound(Instant now) {
  if (listened_ - links_watched_at_ >= protocol().heartbeat / 2) WatchLinks();
  Push& push = outgoing_.push;
  outgoing_.routing.to_all = true;
  push.kind = Push::Kind::kRound;
  push.message = agent_.Tick(now);
  last_round_ = push.message.stamp.round;
  FollowEpoch();
  push.header->alert = alert_;
  push.header->pulse = agent_.pulse();
  push.header->beside_bare_agent = beside_bare_agent_;
  if (!mixing_->FinishRound(cycles_.resting(), *push.header)) {
    push.kind = Push::Kind::kHeartbeat;
    push.message.sums = {};
  }
}

void Member::WatchLinks() {
  const Duration heartbeat = protocol().heartbeat;
  // An alert brings on 64 rounds, which take about four default heartbeats.
  const bool may_alert =
      listened_ / (2 * heartbeat) != links_watched_at_ / (2 * heartbeat);
  links_watched_at_ = listened_;
  // A bare agent would not answer an alert.
  if (!protocol().give_up_early || !agent_.heals() || stands_aside()) return;
  bool alert = false;
  for (size_t link = 0; link < watches_.size(); ++link) {
    const InLink& in = agent_.links()[link];
    if (in.state != LinkState::kHeard) continue;
    const LinkWatch::Action action =
        watches_[link].Check(in, listened_, heartbeat);
    alert |= action == LinkWatch::Action::kAlert;
    if (action == LinkWatch::Action::kGiveUp) agent_.GiveUpOn(link);
  }
  if (!alert || !may_alert) return;
  ++alert_;
  agent_.Hurry();
}

void Member::RunCycles(Instant now) {
  if (stands_aside()) {
    cycles_.ForgetAnswer();
    if (cycles_.input_waiting()) cycles_.TakeInput();
    waiting_since_.reset();
    return;
  }
  if (cycles_.courier() == nullptr && !agent_.changing_view()) MakePlan();
  const uint64_t sequence = answer() ? answer()->sequence : 0;
  has_work_ = cycles_.Advance(
      now, {[this] { return MayContribute(); },
            [this](const Trees& trees) { return ChangedCosts(trees); }});
  if (!cycles_.awaits_answer()) {
    waiting_since_.reset();
  } else if (!waiting_since_ || (answer() && answer()->sequence != sequence)) {
    waiting_since_ = now;
  }
}

void Member::MakePlan() {
  std::shared_ptr<const Trees> trees =
      given_trees_ ? given_trees_ : TreesOfRecords(agent_.MemberRecords());
  const uint64_t plan = Mix(epoch_, trees->fingerprint());
  // In lock step nobody restarts.
  const bool names_lives = agent_.heals() || agent_.options().lock_step;
  cycles_.SetPlan(epoch_,
                  {std::move(trees), plan, AgentKey(agent_.options().id),
                   protocol().heartbeat, reliable_links_},
                  names_lives ? std::nullopt : std::optional(agent_.life()));
}

// An answer for a few agents that happened to start first, or for one that has
// just come back, would be true and of no use.
bool Member::MayContribute() const {
  if (left_ || agent_.changing_view()) return false;
  if (agent_.members() >= agent_.options().cluster_size) return true;
  const bool waited =
      listened_ - epoch_began_at_ >= kBeatsToJoin * protocol().heartbeat &&
      listened_ >= protocol().give_up;
  return std::ranges::none_of(agent_.links(), [&](const InLink& link) {
    return link.state == LinkState::kAwaited ||
           (link.state == LinkState::kHeard && !link.in_view && !waited);
  });
}

// A bare agent would refuse a push that has no sums. A total proves that there
// is none, and so does a long quiet in which nobody has mentioned one.
bool Member::MaySendParcelsAlone() const {
  const Courier* courier = cycles_.courier();
  return courier != nullptr && !stands_aside() &&
         (courier->total() || agent_.at_rest() ||
          protocol().mixing == MixingKind::kTree);
}

std::vector<KeyedLink> Member::ChangedCosts(const Trees& trees) const {
  std::vector<KeyedLink> changed;
  for (size_t link = 0; link < watches_.size(); ++link) {
    const std::optional<double> loss = watches_[link].loss();
    if (!loss) continue;
    const KeyedLink measured = {AgentKey(agent_.options().senders[link]),
                                AgentKey(agent_.options().id),
                                CostOfLoss(*loss)};
    const uint8_t known =
        trees.CostOf(measured.from, measured.to).value_or(measured.cost);
    if (std::max(known, measured.cost) >=
        kCostHysteresis * std::min(known, measured.cost)) {
      changed.push_back(measured);
    }
  }
  return changed;
}

Instant Member::next_tick() const {
  const Instant last = listened_until_.value_or(Instant(0));
  if (has_work_) return last;
  if (!MaySendParcelsAlone()) return agent_.next_tick();
  return std::min({agent_.next_tick(), cycles_.lingers_until(),
                   std::max(cycles_.courier()->next_repeat(), last)});
}

absl::Status Member::SetInput(std::span<const double> input) {
  PUSHSUM_RETURN_IF_ERROR(task().CheckInput(input));
  cycles_.SetInput(input);
  if (stands_aside()) cycles_.TakeInput();
  has_work_ = true;
  return absl::OkStatus();
}

void Member::AskForFresh(Instant now) {
  cycles_.AskForFresh(now);
  has_work_ = true;
}

void Member::Leave() {
  left_ = true;
  agent_.Leave();
}

const Trees::Place* Member::place() const {
  const Courier* courier = cycles_.courier();
  return courier != nullptr && !stands_aside() ? &courier->place() : nullptr;
}

}  // namespace pushsum
