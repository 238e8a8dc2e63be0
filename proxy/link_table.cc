#include "proxy/link_table.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "config/file/roster.h"
#include "config/text/errors.h"
#include "config/text/names.h"
#include "config/text/values.h"
#include "config/wiring.h"
#include "core/status_macros.h"
#include "net/limits.h"
#include "net/push/udp/datagram.h"
#include "net/status/codec.h"

namespace pushsum::proxy {
namespace {

// Under a bandwidth, a message that would wait longer than this is dropped. It
// is charged for the headers of UDP and IP.
constexpr Duration kLongestQueue = std::chrono::milliseconds(100);
constexpr size_t kPacketHeaderBytes = 28;

// How long the message takes to get through, or nothing if there is no room.
std::optional<Duration> Enqueue(ProxiedLink& link, size_t bytes, Instant now) {
  if (!link.faults.bandwidth) return Duration(0);
  if (link.busy_until - now > kLongestQueue) return std::nullopt;
  const std::chrono::duration<double> takes(8.0 * (bytes + kPacketHeaderBytes) /
                                            *link.faults.bandwidth);
  link.busy_until =
      std::max(link.busy_until, now) + std::chrono::ceil<Duration>(takes);
  return link.busy_until - now;
}

}  // namespace

void ProxiedLink::Update() {
  const std::optional<double> bandwidth = faults.bandwidth;
  faults = lasting;
  cut = lasting_cut;
  for (const Passing& one : passing) {
    faults = faults.With(one.change);
    cut = one.cut.value_or(cut);
  }
  if (faults.bandwidth != bandwidth) busy_until = {};
}

void ProxiedLink::SetCut(bool to) {
  cut = lasting_cut = to;
  for (Passing& one : passing) one.cut.reset();
}

void LinkTable::Configure(const config::Cluster& cluster,
                          net::Transport& transport) {
  const config::FaultPlan plan = cluster.faults.value_or(config::FaultPlan());
  ids_ = config::AgentIds(cluster);
  const auto before = std::exchange(by_ends_, {});
  links_.clear();
  by_id_.clear();
  for (const Link& ends : cluster.links) {
    const std::string& from = ids_[ends.from];
    const std::string& to = ids_[ends.to];
    const auto kept = before.find({from, to});
    auto link = kept != before.end()
                    ? kept->second
                    : std::make_shared<ProxiedLink>(
                          from, to, FaultyLink(plan.seed, from, to));
    if (const Faults faults = plan.For(ends); faults != link->configured) {
      link->lasting = link->configured = faults;
      link->Update();
    }
    // There is room for a message and its duplicate; more is only stale.
    const net::Route route(cluster.agents[ends.to].endpoint.address,
                           net::Identity::Agent(to), cluster,
                           /*spare=*/2);
    if (std::exchange(link->route, route) != route)
      link->out = transport.Connect(route);
    by_ends_[{link->sender, link->recipient}] = link;
    if (cluster.on_udp())
      by_id_[net::LinkId({cluster.name, "", from, to})] = link.get();
    links_.push_back(std::move(link));
  }
  std::erase_if(held_, [this](const auto& entry) {
    const Held& held = entry.second;
    if (Find(held.link->sender, held.link->recipient) != nullptr) return false;
    held_bytes_ -= held.message.size();
    return true;
  });
}

ProxiedLink* LinkTable::Find(const std::string& sender,
                             const std::string& recipient) {
  const auto found = by_ends_.find({sender, recipient});
  return found == by_ends_.end() ? nullptr : found->second.get();
}

ProxiedLink* LinkTable::Find(uint64_t id) {
  const auto found = by_id_.find(id);
  return found == by_id_.end() ? nullptr : found->second;
}

void LinkTable::Offer(ProxiedLink& link, uint64_t round, const Block& message,
                      Instant now) {
  LinkCounts& counts = link.counts;
  const Fate fate = link.cut ? Fate() : link.random.Offer(link.faults, round);
  ++counts.offered;
  if (fate.copies == 0) ++counts.dropped;
  if (fate.copies == 2) ++counts.duplicated;
  for (int copy = 0; copy < fate.copies; ++copy) {
    const std::optional<Duration> queued = Enqueue(link, message.size(), now);
    if (queued && *queued + fate.delay[copy] == Duration(0)) {
      Pass(link, message);
    } else if (!queued || held_.size() >= net::kMaxHeldMessages ||
               held_bytes_ + message.size() > net::kMaxHeldBytes) {
      ++counts.overflowed;
    } else {
      ++counts.held;
      held_bytes_ += message.size();
      held_.emplace(now + *queued + fate.delay[copy], Held{&link, message});
    }
  }
}

void LinkTable::Undo(Instant now) {
  next_undo_ = Instant::max();
  for (const auto& link : links_) {
    std::erase_if(link->passing,
                  [&](const auto& one) { return one.until <= now; });
    for (const auto& one : link->passing)
      next_undo_ = std::min(next_undo_, one.until);
    link->Update();
  }
}

Instant LinkTable::Release(Instant now) {
  if (now >= next_undo_) Undo(now);
  while (!held_.empty() && held_.begin()->first <= now) {
    const Held& due = held_.begin()->second;
    --due.link->counts.held;
    held_bytes_ -= due.message.size();
    Pass(*due.link, due.message);
    held_.erase(held_.begin());
  }
  return held_.empty() ? next_undo_
                       : std::min(next_undo_, held_.begin()->first);
}

void LinkTable::Pass(ProxiedLink& link, const Block& message) {
  ++(link.cut ? link.counts.dropped : link.counts.forwarded);
  if (!link.cut) link.out->Send({message}, net::Lane::kRound);
}

absl::StatusOr<std::string> LinkTable::KnownId(const std::string& id) const {
  const auto found = config::FindByName(ids_, id);
  if (found != ids_.end()) return *found;
  return config::UnknownAgent(ids_, id);
}

absl::StatusOr<std::vector<ProxiedLink*>> LinkTable::Choose(
    const std::string& sender, const std::string& recipient) {
  std::string from;
  std::string to;
  if (!sender.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(from, KnownId(sender));
  }
  if (!recipient.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(to, KnownId(recipient));
  }
  std::vector<ProxiedLink*> chosen;
  for (const auto& link : links_) {
    if ((from.empty() || from == link->sender) &&
        (to.empty() || to == link->recipient)) {
      chosen.push_back(link.get());
    }
  }
  if (chosen.empty() && !sender.empty() && !recipient.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("there is no link ", sender, " -> ", recipient,
                     "; `pushsum fault list` shows the links"));
  }
  return chosen;
}

absl::Status LinkTable::SetFaults(const v1::SetFaultsRequest& request,
                                  Instant now) {
  const std::chrono::duration<double> lasts(request.for_seconds());
  if (request.has_for_seconds() &&
      !(lasts.count() > 0 && lasts.count() <= 1e9)) {
    return absl::InvalidArgumentError(
        "a change must last longer than 0s, and at most 250000h");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<ProxiedLink*> chosen,
                           Choose(request.sender(), request.recipient()));
  const Faults change = net::DecodeFaults(request.faults());
  for (const ProxiedLink* link : chosen) {
    if (const absl::Status valid = link->faults.With(change).Validate();
        !valid.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(
          link->sender, " -> ", link->recipient, ": ", valid.message()));
    }
  }
  for (ProxiedLink* link : chosen) {
    if (request.has_for_seconds()) {
      link->passing.push_back(
          {change,
           request.has_cut() ? std::optional(request.cut()) : std::nullopt,
           now + std::chrono::ceil<Duration>(lasts)});
      continue;
    }
    link->lasting = link->lasting.With(change);
    for (auto& one : link->passing) one.change = one.change.With(change);
    if (request.has_cut()) link->SetCut(request.cut());
  }
  Undo(now);
  return absl::OkStatus();
}

absl::Status LinkTable::ClearFaults(const v1::LinkChoice& choice) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<ProxiedLink*> chosen,
                           Choose(choice.sender(), choice.recipient()));
  for (ProxiedLink* link : chosen) {
    link->lasting = {};
    link->lasting_cut = false;
    link->passing.clear();
    link->Update();
  }
  return absl::OkStatus();
}

absl::Status LinkTable::Partition(const v1::PartitionRequest& request) {
  std::map<std::string, int> group_of;
  for (int group = 0; group < request.groups_size(); ++group) {
    for (const std::string& typed : request.groups(group).agents()) {
      PUSHSUM_ASSIGN_OR_RETURN(const std::string id, KnownId(typed));
      if (group_of.emplace(id, group).first->second != group) {
        return absl::InvalidArgumentError(
            absl::StrCat("agent '", id, "' is in two groups; name it once"));
      }
    }
  }
  for (const std::string& id : ids_)
    group_of.emplace(id, request.groups_size());
  bool any = false;
  for (const auto& link : links_) {
    const int from = group_of[link->sender];
    const int to = group_of[link->recipient];
    if (from < to || (from > to && !request.one_way())) {
      link->SetCut(true);
      any = true;
    }
  }
  return any ? absl::OkStatus()
             : absl::InvalidArgumentError("no link runs between those groups");
}

void LinkTable::Heal() {
  for (const auto& link : links_) link->SetCut(false);
}

v1::ProxyStatus LinkTable::Status() const {
  v1::ProxyStatus status;
  for (const auto& link : links_) {
    v1::ProxyLink& out = *status.add_links();
    out.set_sender(link->sender);
    out.set_recipient(link->recipient);
    *out.mutable_faults() = net::EncodeFaults(link->faults);
    out.set_cut(link->cut);
    out.set_offered(link->counts.offered);
    out.set_duplicated(link->counts.duplicated);
    out.set_dropped(link->counts.dropped);
    out.set_overflowed(link->counts.overflowed);
    out.set_held(link->counts.held);
    out.set_forwarded(link->counts.forwarded);
    out.set_superseded(link->out->superseded());
  }
  return status;
}

}  // namespace pushsum::proxy
