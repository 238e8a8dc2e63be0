#include "agentd/node.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/verdict.h"
#include "net/status/codec.h"
#include "runtime/log.h"

namespace pushsum::agentd {

void Node::Begin(Setup setup) {
  cluster_ = std::move(setup.cluster);
  task_line_ = std::move(setup.task_line);
  ids_ = std::move(setup.ids);
  inbox_.reset();
  agent_.emplace(std::move(setup.options), std::move(setup.task));
  inbox_.emplace(*agent_, cluster_, task_line_, setup.through_proxy, refusals_);
  logged_epoch_.reset();
  logged_silent_.assign(agent_->links().size(), false);
  Connect(setup.out_links);
}

void Node::Connect(const std::vector<OutLink>& links) {
  std::vector<OpenLink> before = std::exchange(out_links_, {});
  for (const OutLink& link : links) {
    const auto kept = std::ranges::find(before, link, &OpenLink::link);
    out_links_.push_back(
        {link,
         net::EncodeEnvelope(cluster_, task_line_, agent_->options().id,
                             link.recipient),
         kept != before.end() ? std::move(kept->sender)
                              : transport_.Connect(link.route)});
  }
}

void Node::Receive(const net::Caller& caller, std::string_view bytes) {
  if (!net::ParsePush(bytes, incoming_)) {
    refusals_.Note(net::Refusal::kMalformed, caller.Describe(),
                   "it is not a PushMessage");
  } else if (inbox_->Deliver(caller, incoming_)) {
    ++pushes_applied_;
  }
}

Instant Node::NextRound() const {
  const Instant due = agent_->next_tick();
  // A round that no link can take yet would only be overwritten.
  const auto congested = [](const OpenLink& out) {
    return out.sender->congested();
  };
  if (!out_links_.empty() && std::ranges::all_of(out_links_, congested)) {
    return std::max(due, last_round_ + agent_->options().protocol.heartbeat);
  }
  return due;
}

Instant Node::Step(Instant now) {
  const Instant due = NextRound();
  if (now < due) return due;
  // Other links' messages may be waiting, and one round can take them all.
  if (agent_->links().size() > 1 && !std::exchange(caught_up_, true))
    return due;
  caught_up_ = false;
  RunRound(now);
  return NextRound();
}

void Node::RunRound(Instant now) {
  last_round_ = now;
  const net::Bytes round = encoder_.Encode(agent_->Tick(now));
  for (OpenLink& out : out_links_) out.sender->Send({out.envelope, round});
  ++rounds_sent_;
  pushes_sent_ += out_links_.size();
  LogChanges();
}

void Node::LogChanges() {
  for (size_t i = 0; i < logged_silent_.size(); ++i) {
    const bool silent = agent_->links()[i].state == LinkState::kSilent;
    if (silent == logged_silent_[i]) continue;
    logged_silent_[i] = silent;
    Log(Level::kInfo, "link", "the link from ", agent_->options().senders[i],
        silent ? " has gone silent" : " is back");
  }
  if (agent_->at_rest() && logged_epoch_ != agent_->epoch()) {
    logged_epoch_ = agent_->epoch();
    const std::vector<std::string> missing = Missing();
    Log(Level::kInfo, "settled", "settled with ", ids_.size() - missing.size(),
        " of ", ids_.size(), " agents",
        missing.empty() ? "" : "; missing: ", ListNames(missing));
  }
}

std::vector<std::string> Node::Missing() const {
  const std::vector<uint64_t> keys = agent_->MemberKeys();
  const absl::flat_hash_set<uint64_t> members(keys.begin(), keys.end());
  std::vector<std::string> missing;
  if (members.empty()) return missing;
  for (const std::string& id : ids_) {
    if (!members.contains(AgentKey(id))) missing.push_back(id);
  }
  return missing;
}

v1::AgentStatus Node::Status(bool with_evidence) const {
  v1::AgentStatus status =
      net::EncodeReport(agent_->MakeReport(), with_evidence);
  status.set_cluster(cluster_);
  status.set_task(task_line_);
  status.set_pushes_sent(pushes_sent_);
  status.set_pushes_applied(pushes_applied_);
  refusals_.Count(*status.mutable_refused());
  for (const std::string& text : refusals_.Recent()) status.add_warnings(text);
  // The coordinator works this out for itself, rather than hear it n times.
  if (!with_evidence) {
    for (const std::string& id : Missing()) status.add_missing(id);
  }
  return status;
}

}  // namespace pushsum::agentd
