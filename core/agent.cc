#include "core/agent.h"

#include <algorithm>
#include <utility>

namespace pushsum {
namespace {

// The most heartbeats of silence that one pause between ticks can count for.
constexpr int kBeatsPerTick = 5;

}  // namespace

Agent::Agent(AgentOptions options, std::unique_ptr<Task> task)
    : mass_(options.protocol.algorithm, task->width(), options.senders.size()),
      links_(options.senders.size()),
      pacer_(options.protocol.heartbeat),
      task_(std::move(task)),
      options_(std::move(options)) {
  const Founding* founding = std::exchange(options_.founding, nullptr);
  if (options_.protocol.membership == MembershipMode::kFixed ||
      options_.protocol.algorithm == Algorithm::kPlain) {
    BeginEpoch(0, options_.cluster_size, options_.out_degree);
    return;
  }
  membership_ = std::make_unique<Membership>(AgentKey(options_.id),
                                             options_.incarnation, founding);
  if (founding != nullptr) {
    for (InLink& link : links_) {
      link.incarnation = options_.incarnation;
      link.state = LinkState::kHeard;
    }
  }
  BeginEpoch(membership_->epoch(), membership_->members(),
             founding != nullptr ? options_.out_degree : 0);
}

uint64_t Agent::LifeOn(size_t link) const {
  return LifeOf(AgentKey(options_.senders[link]), links_[link].incarnation);
}

Message Agent::Tick(Instant now) {
  const Duration heartbeat = options_.protocol.heartbeat;
  if (round_ > 0) {
    listened_ +=
        std::clamp(now - last_tick_, Duration(0), kBeatsPerTick * heartbeat);
  }
  last_tick_ = now;
  if (!options_.lock_step) pacer_.BeginRound(now);
  ++round_;
  if (listened_ - links_watched_ >= heartbeat / 2) WatchLinks();

  bool news = membership_ && UpdateView();
  news |= WatchEstimate(Exchange());
  pacer_.EndRound(now, news || task_->busy());

  Message message{.stamp = {.incarnation = options_.incarnation,
                            .epoch = epoch_,
                            .round = round_,
                            .clock = task_->clock(),
                            .digest = digest(),
                            .quiet_rounds = pacer_.quiet_rounds()},
                  .sums = mass_.sums(),
                  .records = {}};
  if (membership_) message.records = membership_->Gossip();
  return message;
}

void Agent::WatchLinks() {
  links_watched_ = listened_;
  const bool any_left = membership_ && membership_->any_left();
  for (size_t i = 0; i < links_.size(); ++i) {
    const InLink& link = links_[i];
    if (link.state == LinkState::kSilent) continue;
    if (link.Overdue(listened_, options_.protocol) ||
        (any_left && membership_->HasLeft(LifeOn(i)))) {
      GiveUpOn(i);
    }
  }
}

void Agent::GiveUpOn(size_t link) {
  const LinkState before =
      std::exchange(links_.at(link).state, LinkState::kSilent);
  if (membership_ && before == LinkState::kHeard) RequestEpoch();
}

// Returns whether there is news of the membership.
bool Agent::UpdateView() {
  if (std::exchange(must_publish_, false) && !left_) {
    std::vector<uint64_t> hears;
    for (size_t i = 0; i < links_.size(); ++i) {
      if (links_[i].state == LinkState::kHeard) hears.push_back(LifeOn(i));
    }
    membership_->Publish(std::move(hears));
  }
  const bool pending = membership_->pending();
  if (membership_->Update(listened_, options_.protocol.give_up)) {
    BeginEpoch(membership_->epoch(), membership_->members(),
               membership_->CountListeners());
  }
  return pending;
}

void Agent::RequestEpoch() {
  pacer_.Hurry();
  if (membership_) {
    must_publish_ = true;
  } else {
    BeginEpoch(epoch_ + 1, options_.cluster_size, options_.out_degree);
  }
}

void Agent::BeginEpoch(uint64_t epoch, size_t members, size_t out_degree) {
  // What a few early starters agreed on is not worth keeping.
  ever_whole_ |= context_.members == options_.cluster_size && round_ > 0;
  if (settled() && task_->Read(mass_).has_estimate &&
      (ever_whole_ || listened_ > 2 * options_.protocol.give_up)) {
    last_good_ = std::make_unique<LastGood>(
        LastGood{std::vector<double>(task_->dimension()),
                 task_->Read(mass_).allocation});
    task_->Estimate(mass_, 0, last_good_->estimate);
  }

  epoch_ = epoch;
  context_ = {.members = members, .out_degree = out_degree};
  for (size_t i = 0; i < links_.size(); ++i) {
    InLink& link = links_[i];
    link.in_view = !membership_ || (link.state == LinkState::kHeard &&
                                    membership_->IsMember(LifeOn(i)));
    link.applied_round = 0;
    link.sweep = 0;
    context_.in_degree += link.in_view ? 1 : 0;
  }
  links_to_sweep_ = context_.in_degree;
  lost_mass_ = false;
  agreement_.Close();
  pacer_.Hurry();
  mass_.Restart(out_degree);
  if (!held_input_.empty())
    task_->SetInput(std::exchange(held_input_, {})).IgnoreError();
  task_->Begin(mass_);
}

// Moves the mass of one round. Returns whether the estimate may have changed.
bool Agent::Exchange() {
  if (round_ == 1) {
    mass_.Broadcast();
    return true;
  }
  const bool arrived = std::exchange(weight_arrived_, false);
  const bool hurried = std::exchange(input_changed_, false);
  const bool shares = options_.lock_step ||
                      pacer_.Shares(listened_, mass_.available_weight()) ||
                      hurried ||
                      options_.protocol.algorithm == Algorithm::kPlain;
  if (!shares) {
    if (arrived) mass_.AbsorbOnly();
    return arrived;
  }
  if (!task_->wants_step()) {
    mass_.AbsorbAndBroadcast();
    return arrived;
  }
  mass_.Absorb();
  if (!mass_.starved()) task_->Step(mass_, context_);
  mass_.Broadcast();
  return true;
}

// Returns whether the estimate moved.
bool Agent::WatchEstimate(bool changed) {
  // Standing still for a round or two because nothing came opens no window.
  rounds_unobserved_ = changed ? 0 : rounds_unobserved_ + 1;
  bool moved = false;
  if (changed || (agreement_.since() == 0 && rounds_unobserved_ > 2)) {
    moved = agreement_.Observe(*task_, mass_, round_);
  }
  if (agreement_.since() == round_) {
    sweeps_at_window_ = context_.sweeps;
    if (task_->NeedsFreshSums(mass_)) {
      agreement_.Close();
      if (!changing_view()) RequestEpoch();
    }
  }
  if (last_good_ && (settled() || !task_->Read(mass_).failure.empty())) {
    last_good_.reset();
  }
  return moved;
}

bool Agent::changing_view() const {
  return membership_ && (must_publish_ || membership_->pending());
}

// Whether the estimate has stood still while every in-link delivered.
bool Agent::settled() const {
  return agreement_.since() != 0 &&
         (context_.in_degree == 0 || context_.sweeps >= sweeps_at_window_ + 2);
}

Instant Agent::next_tick() const {
  if (links_.empty() && task_->busy()) return last_tick_;
  return pacer_.NextRound(context_.out_degree > 0 && !mass_.starved()
                              ? mass_.available_weight()
                              : 0);
}

absl::Status Agent::SetInput(std::span<const double> input) {
  held_input_.clear();
  if (std::ranges::equal(input, task_->input()) && !input.empty()) {
    return absl::OkStatus();
  }
  if (absl::Status refusal = task_->SetInput(input); !refusal.ok()) {
    return refusal;
  }
  agreement_.Close();
  input_changed_ = true;
  pacer_.Hurry();
  return absl::OkStatus();
}

void Agent::Leave() {
  if (!membership_ || std::exchange(left_, true)) return;
  membership_->Publish({}, /*left=*/true);
  pacer_.Hurry();
}

std::vector<uint64_t> Agent::MemberKeys() const {
  return membership_ ? membership_->MemberKeys() : std::vector<uint64_t>();
}

Report Agent::MakeReport() const {
  Report report;
  report.id = options_.id;
  report.incarnation = options_.incarnation;
  report.epoch = epoch_;
  report.rounds = round_ == 0 ? 0 : round_ - 1;
  report.members = context_.members;
  report.out_degree = context_.out_degree;
  report.heals = membership_ != nullptr;
  report.changing_view = changing_view();
  report.at_rest = at_rest();
  report.starved = mass_.starved();
  report.lost_mass = lost_mass_;

  report.stale = last_good_ != nullptr;
  report.readout = task_->Read(mass_);
  report.estimate.resize(task_->dimension());
  task_->Estimate(mass_, 0, report.estimate);
  if (report.stale) {
    report.estimate = last_good_->estimate;
    report.readout.allocation = last_good_->allocation;
    report.readout.mean_weight.reset();
    report.readout.has_estimate |= report.readout.failure.empty();
  }

  report.tolerance = task_->tolerance();
  report.floor.resize(task_->dimension());
  for (size_t c = 0; c < report.floor.size(); ++c) {
    report.floor[c] = task_->Floor(c);
  }
  if (agreement_.since() != 0 && task_->satisfied()) {
    report.window_since = agreement_.since();
    report.low.assign(agreement_.low().begin(), agreement_.low().end());
    report.high.assign(agreement_.high().begin(), agreement_.high().end());
  }

  report.links.reserve(links_.size());
  for (size_t i = 0; i < links_.size(); ++i) {
    const InLink& link = links_[i];
    report.links.push_back({options_.senders[i], link.state, link.in_view,
                            link.incarnation, link.applied_round, link.received,
                            link.missed, listened_ - link.heard_at});
  }
  return report;
}

}  // namespace pushsum
