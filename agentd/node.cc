#include "agentd/node.h"

#include <algorithm>
#include <utility>

#include "core/verdict.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::agentd {

void Node::Begin(Setup setup) {
  cluster_ = std::move(setup.cluster);
  task_line_ = std::move(setup.task_line);
  names_ = net::AgentNames(std::move(setup.ids));
  inbox_.reset();
  member_.emplace(std::move(setup.options), std::move(setup.task));
  inbox_.emplace(*member_, cluster_, task_line_, setup.through_proxy,
                 refusals_);
  logged_epoch_.reset();
  logged_silent_.assign(agent().links().size(), false);
  Connect(setup.out_links);
}

void Node::Connect(const std::vector<OutLink>& links) {
  std::vector<OpenLink> before = std::exchange(out_links_, {});
  for (const OutLink& link : links) {
    const auto kept = std::ranges::find(before, link, &OpenLink::link);
    out_links_.push_back(
        {link, AgentKey(link.recipient),
         net::EncodeEnvelope(cluster_, task_line_, agent().options().id,
                             link.recipient),
         kept != before.end() ? std::move(kept->sender)
                              : transport_.Connect(link.route),
         nullptr});
  }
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
  const auto congested = [](const OpenLink& out) {
    return out.sender->congested();
  };
  if (!out_links_.empty() && std::ranges::all_of(out_links_, congested)) {
    return std::max(due, last_round_ + agent().options().protocol.heartbeat);
  }
  return due;
}

Instant Node::Step(Instant now) {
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
  net::Bytes body;
  for (OpenLink& out : out_links_) {
    if (!outgoing.Reaches(out.recipient_key)) continue;
    if (!body) body = encoder_.EncodeBody(outgoing.push);
    Send(outgoing.For(out.recipient_key), body, out);
  }
  if (outgoing.routing.to_all) {
    last_round_ = now;
    ++rounds_sent_;
  }
  LogChanges();
}

void Node::Send(const Push& push, const net::Bytes& body, OpenLink& out) {
  // A new push supersedes one that waits. Parcels take a waiting round along,
  // or their repeats could crowd every round out of a slow link.
  if (!out.sender->congested()) {
    out.waiting_round = nullptr;
  } else if (push.kind != Push::Kind::kParcels) {
    out.waiting_round = body;
  }
  net::Sections sections = {out.envelope,
                            out.waiting_round ? out.waiting_round : body};
  encoder_.AddParcels(push, sections);
  out.sender->Send(sections);
  ++pushes_sent_;
}

void Node::LogChanges() {
  for (size_t i = 0; i < logged_silent_.size(); ++i) {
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

v1::AgentStatus Node::Status(bool with_evidence) const {
  v1::AgentStatus status =
      net::EncodeMember(*member_, names_, Now(), with_evidence);
  status.set_cluster(cluster_);
  status.set_task(task_line_);
  status.set_pushes_sent(pushes_sent_);
  status.set_pushes_applied(pushes_applied_);
  refusals_.Count(*status.mutable_refused());
  for (const std::string& text : refusals_.Recent()) status.add_warnings(text);
  // The coordinator works this out for itself, rather than hear it n times.
  if (!with_evidence) {
    for (const std::string& id : names_.Missing(agent().MemberKeys()))
      status.add_missing(id);
  }
  return status;
}

}  // namespace pushsum::agentd
