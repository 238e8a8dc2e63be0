#include "agentd/node.h"

#include <algorithm>
#include <utility>

#include "core/verdict.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::agentd {

Node::Node(Loop& loop, net::Transport& streams, size_t max_message_bytes)
    : loop_(loop),
      streams_(streams),
      reader_(refusals_, max_message_bytes,
              [this](size_t link, std::string_view message) {
                if (inbox_->Deliver(link, message, Now())) ++pushes_applied_;
              }) {}

void Node::Begin(Setup setup) {
  cluster_ = std::move(setup.cluster);
  task_line_ = std::move(setup.task_line);
  names_ = net::AgentNames(std::move(setup.ids));
  inbox_.reset();
  auto* const next = dynamic_cast<allreduce::Allreduce*>(setup.task.get());
  if (next != nullptr && allreduce_ != nullptr) next->Succeed(*allreduce_);
  allreduce_ = next;
  member_.emplace(std::move(setup.options), std::move(setup.task));
  inbox_.emplace(*member_, cluster_, task_line_, setup.through_proxy,
                 refusals_);
  logged_epoch_.reset();
  logged_silent_.assign(agent().links().size(), false);
  logged_stalling_ = logged_silent_;
  stalls_mean_loss_ = setup.stalls_mean_loss;

  reader_.Configure({cluster_, task_line_, "", agent().options().id},
                    setup.in_links);
  if (setup.udp_socket.valid())
    udp_.emplace(loop_, std::move(setup.udp_socket), reader_);
  outbox_.Connect(setup.routes, setup.on_udp ? *udp_ : streams_);
  if (!setup.on_udp) udp_.reset();
}

void Node::Disconnect() {
  outbox_.Connect({}, streams_);
  udp_.reset();
}

void Node::Receive(const net::Caller& caller, std::string_view bytes) {
  if (!net::ParsePush(bytes, incoming_)) {
    refusals_.Note(net::Refusal::kMalformed, caller.Describe(),
                   "it is not a PushMessage");
  } else if (inbox_->Deliver(caller, incoming_, Now())) {
    ++pushes_applied_;
  }
}

Instant Node::NextTick() const {
  const Instant due = member_->next_tick();
  // A round that no link can take yet would only be overwritten.
  if (outbox_.congested()) {
    return std::max(due, last_round_ + agent().options().protocol.heartbeat);
  }
  return due;
}

Instant Node::Step(Instant now) {
  if (now > step_due_) member_->NoteLateness(now - step_due_);
  const Instant due = TickIfDue(now);
  step_due_ = std::max(due, now);
  return due;
}

Instant Node::TickIfDue(Instant now) {
  const Instant due = NextTick();
  if (now < due) return due;
  // Other links' messages may be waiting, and one round can take them all.
  if (agent().links().size() > 1 && !std::exchange(caught_up_, true))
    return due;
  caught_up_ = false;
  Tick(now);
  return NextTick();
}

void Node::Tick(Instant now) {
  const Outgoing& outgoing = member_->Tick(now);
  outbox_.Send(outgoing);
  if (outgoing.routing.to_all) {
    last_round_ = now;
    ++rounds_sent_;
  }
  LogChanges();
}

std::string Node::StallWarning(size_t link) const {
  if (!stalls_mean_loss_ || !member_->IsStalling(link)) return "";
  return absl::StrCat(
      "the link from ", agent().options().senders[link],
      " keeps stalling, as TCP does where packets are lost; write `transport: "
      "udp` under `topology` in the cluster file");
}

void Node::LogChanges() {
  for (size_t i = 0; i < logged_silent_.size(); ++i) {
    if (stalls_mean_loss_ && member_->IsStalling(i) && !logged_stalling_[i]) {
      logged_stalling_[i] = true;
      Log(Level::kWarning, "stalls", StallWarning(i));
    }
    const bool silent = agent().links()[i].state == LinkState::kSilent;
    if (silent == logged_silent_[i]) continue;
    logged_silent_[i] = silent;
    Log(Level::kInfo, "link", "the link from ", agent().options().senders[i],
        silent ? " has gone silent" : " is back");
  }
  if (agent().at_rest() && logged_epoch_ != agent().epoch()) {
    logged_epoch_ = agent().epoch();
    const std::vector<std::string> missing =
        names_.Missing(agent().MemberKeys());
    Log(Level::kInfo, "settled", "settled with ",
        names_.size() - missing.size(), " of ", names_.size(), " agents",
        missing.empty() ? "" : "; missing: ", ListNames(missing));
  }
}

std::vector<std::string> Node::LateMembers() const {
  std::vector<std::string> late = names_.Of(allreduce_->absent());
  if (allreduce_->waiting()) {
    std::erase(late, agent().options().id);
  } else if (late.size() >= agent().members()) {
    late.clear();
  }
  return late;
}

v1::AgentStatus Node::Status(bool with_evidence) const {
  v1::AgentStatus status =
      net::EncodeMember(*member_, names_, Now(), with_evidence);
  status.set_cluster(cluster_);
  status.set_task(task_line_);
  status.set_pushes_sent(outbox_.pushes_sent());
  status.set_pushes_applied(pushes_applied_);
  refusals_.Count(*status.mutable_refused());
  for (const std::string& text : refusals_.Recent()) status.add_warnings(text);
  for (size_t link = 0; link < agent().links().size(); ++link) {
    for (const std::string& warning :
         {StallWarning(link), inbox_->TwinWarning(link, Now())}) {
      if (!warning.empty()) status.add_warnings(warning);
    }
  }
  if (allreduce_ != nullptr) {
    status.set_steps(allreduce_->steps_done());
    for (const std::string& id : LateMembers()) status.add_late(id);
  }
  // The coordinator works this out for itself, rather than hear it n times.
  if (!with_evidence) {
    for (const std::string& id : names_.Missing(agent().MemberKeys()))
      status.add_missing(id);
  }
  return status;
}

}  // namespace pushsum::agentd
