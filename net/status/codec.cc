#include "net/status/codec.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "config/task/describe_task.h"
#include "config/task/make_task.h"
#include "net/status/schema.h"

namespace pushsum::net {
namespace {

using Doubles = google::protobuf::RepeatedField<double>;

void CopyTo(const std::vector<double>& from, Doubles* to) {
  to->Assign(from.begin(), from.end());
}

std::vector<double> ToVector(const Doubles& from) {
  return {from.begin(), from.end()};
}

void CutTo(size_t most, Doubles* numbers) {
  if (most > 0 && static_cast<size_t>(numbers->size()) > most) {
    numbers->Truncate(static_cast<int>(most));
  }
}

Duration FromMilliseconds(double ms) {
  // Out of range stays out of range, for Faults::Validate to refuse.
  return Duration(
      std::isnan(ms) ? -1 : std::llround(std::clamp(ms, -1.0, 1e12) * 1000));
}

void EncodeLink(const LinkReport& link, v1::LinkStatus& out) {
  out.set_sender(link.from);
  out.set_state(static_cast<v1::LinkState>(static_cast<int>(link.state) + 1));
  out.set_received(link.received);
  out.set_missed(link.missed);
  const auto missed = static_cast<double>(link.missed);
  if (missed > 0) out.set_loss(missed / (missed + link.received));
  out.set_silence_seconds(Seconds(link.silence));
  out.set_in_view(link.in_view);
  out.set_incarnation(link.incarnation);
  out.set_applied_round(link.applied_round);
}

void EncodeReadout(const Report& report, v1::AgentStatus& out) {
  const Readout& readout = report.readout;
  if (!readout.warning.empty()) out.add_warnings(readout.warning);
  out.set_failure(readout.failure);
  if (!readout.has_estimate) return;
  CopyTo(report.estimate, out.mutable_estimate());
  if (readout.schema) *out.mutable_schema() = EncodeSchema(*readout.schema);
  CopyTo(readout.iterate, out.mutable_iterate());
  if (readout.objective) out.set_objective(*readout.objective);
  if (readout.optimality) out.set_optimality(*readout.optimality);
  EncodeDispatch(readout, out);
  if (!readout.mean_weight) return;
  const double total =
      *readout.mean_weight * static_cast<double>(report.members);
  for (double mean : report.estimate) out.add_sum(mean * total);
}

void EncodeEvidence(const Report& report, v1::Evidence& out) {
  out.set_tolerance(report.tolerance);
  CopyTo(report.floor, out.mutable_floor());
  out.set_window_since(report.window_since);
  CopyTo(report.low, out.mutable_low());
  CopyTo(report.high, out.mutable_high());
  out.set_out_degree(report.out_degree);
  out.set_heals(report.heals);
  out.set_changing_view(report.changing_view);
  out.set_lost_mass(report.lost_mass);
}

// Lists every link of the file, as its recipient reported it if it did.
void MoveLinks(const config::Cluster& cluster, v1::ClusterStatus& status) {
  absl::flat_hash_map<std::pair<uint32_t, std::string>, v1::LinkStatus*> known;
  for (int to = 0; to < status.agents_size(); ++to) {
    for (v1::LinkStatus& link : *status.mutable_agents(to)->mutable_links()) {
      known[{to, link.sender()}] = &link;
    }
  }
  for (const Link& link : cluster.links) {
    v1::LinkStatus& out = *status.add_links();
    const std::string& sender = cluster.agents[link.from].id;
    if (const auto found = known.find({link.to, sender});
        found != known.end()) {
      out = std::move(*found->second);
    }
    out.set_sender(sender);
    out.set_recipient(cluster.agents[link.to].id);
  }
  for (v1::AgentStatus& agent : *status.mutable_agents()) agent.clear_links();
}

// The first agent of the largest part that has an estimate. A summary's are not
// all compared, so there it is the one with the newest answer.
const v1::AgentStatus* Spokesman(const v1::ClusterStatus& status) {
  const auto rank = [](const v1::AgentStatus& agent) {
    const v1::Answer& answer = agent.answer();
    return std::pair(!agent.estimate().empty(),
                     answer.fields().empty() ? 0 : answer.sequence());
  };
  const v1::AgentStatus* best = nullptr;
  for (const v1::AgentStatus& agent : status.agents()) {
    if (agent.up() && agent.part() == 0 &&
        (best == nullptr || rank(agent) > rank(*best)))
      best = &agent;
  }
  return best;
}

void Summarize(v1::ClusterStatus& status) {
  for (const v1::AgentStatus& agent : status.agents()) {
    status.set_rounds(std::max(status.rounds(), agent.rounds()));
    if (!agent.up() || agent.part() != 0) continue;
    if (agent.has_optimality()) {
      status.set_optimality(std::max(status.optimality(), agent.optimality()));
    }
  }
  if (const v1::AgentStatus* spokesman = Spokesman(status)) {
    const v1::AgentStatus& agent = *spokesman;
    *status.mutable_fields() = agent.answer().fields();
    status.set_members(agent.members());
    if (agent.has_schema()) *status.mutable_schema() = agent.schema();
    *status.mutable_estimate() = agent.estimate();
    *status.mutable_sum() = agent.sum();
    if (agent.has_objective()) status.set_objective(agent.objective());
    if (agent.has_supply()) status.set_supply(agent.supply());
    if (agent.has_demand()) status.set_demand(agent.demand());
  }
}

}  // namespace

v1::AgentStatus EncodeReport(const Report& report, bool with_evidence) {
  v1::AgentStatus out;
  out.set_id(report.id);
  out.set_up(true);
  out.set_stale(report.stale);
  out.set_dimension(report.estimate.size());
  out.set_rounds(report.rounds);
  out.set_members(report.members);
  out.set_at_rest(report.at_rest);
  out.set_starved(report.starved);
  out.set_incarnation(report.incarnation);
  out.set_epoch(report.epoch);
  EncodeReadout(report, out);
  CopyTo(report.ratio, out.mutable_ratio());
  for (const LinkReport& link : report.links) {
    v1::LinkStatus& added = *out.add_links();
    EncodeLink(link, added);
    added.set_recipient(report.id);
  }
  if (with_evidence) EncodeEvidence(report, *out.mutable_evidence());
  return out;
}

absl::StatusOr<Report> DecodeReport(const v1::AgentStatus& status) {
  const v1::Evidence& evidence = status.evidence();
  const int size = evidence.floor_size();
  const int bounds = evidence.window_since() == 0 ? 0 : size;
  if (!status.has_evidence() || evidence.low_size() != bounds ||
      evidence.high_size() != bounds ||
      (status.estimate_size() != size && !status.estimate().empty())) {
    return absl::DataLossError("its report is incomplete");
  }
  Report report;
  report.id = status.id();
  report.incarnation = status.incarnation();
  report.epoch = status.epoch();
  report.rounds = status.rounds();
  report.members = status.members();
  report.out_degree = evidence.out_degree();
  report.heals = evidence.heals();
  report.changing_view = evidence.changing_view();
  report.at_rest = status.at_rest();
  report.starved = status.starved();
  report.lost_mass = evidence.lost_mass();
  report.estimate = ToVector(status.estimate());
  report.estimate.resize(size);
  // An allreduce's estimate has no coordinates, but is there all the same.
  report.readout.has_estimate =
      !status.estimate().empty() || status.has_steps();
  report.stale = status.stale();
  report.readout.failure = status.failure();
  if (status.has_optimality()) report.readout.optimality = status.optimality();
  report.tolerance = evidence.tolerance();
  report.floor = ToVector(evidence.floor());
  report.window_since = evidence.window_since();
  report.low = ToVector(evidence.low());
  report.high = ToVector(evidence.high());
  for (const v1::LinkStatus& link : status.links()) {
    report.links.push_back({.from = link.sender(),
                            .state = static_cast<LinkState>(link.state() - 1),
                            .in_view = link.in_view(),
                            .incarnation = link.incarnation(),
                            .applied_round = link.applied_round()});
  }
  return report;
}

v1::ClusterStatus AssembleStatus(const config::Cluster& cluster,
                                 const Verdict& verdict,
                                 std::vector<v1::AgentStatus> agents,
                                 bool with_links) {
  v1::ClusterStatus status;
  status.set_name(cluster.name);
  status.set_task(agents.empty() || agents[0].task().empty()
                      ? config::DescribeTask(cluster)
                      : agents[0].task());
  status.set_state(EncodeState(verdict.state));
  status.set_reason(verdict.reason);
  status.set_hopeless(verdict.hopeless);
  status.set_spread(verdict.spread);
  status.set_tolerance(config::ToleranceOf(cluster.task));
  status.mutable_missing()->Add(verdict.missing.begin(), verdict.missing.end());

  absl::flat_hash_map<std::string, v1::AgentStatus*> by_id;
  for (v1::AgentStatus& agent : agents) by_id[agent.id()] = &agent;
  for (size_t part = 0; part < verdict.parts.size(); ++part) {
    for (const std::string& id : verdict.parts[part])
      by_id.at(id)->set_part(part);
  }
  for (const config::AgentConfig& agent : cluster.agents) {
    v1::AgentStatus& out = *status.add_agents();
    if (const auto found = by_id.find(agent.id); found != by_id.end()) {
      out = std::move(*found->second);
    }
    out.set_id(agent.id);
    out.set_address(agent.endpoint.control);
    out.clear_evidence();
  }
  if (with_links) MoveLinks(cluster, status);
  Summarize(status);
  for (v1::AgentStatus& agent : *status.mutable_agents()) {
    agent.clear_schema();
    if (agent.has_answer()) agent.mutable_answer()->clear_schema();
  }
  return status;
}

void Truncate(v1::Answer& answer, size_t most) {
  CutTo(most, answer.mutable_values());
  CutTo(most, answer.mutable_sum());
}

void Truncate(v1::AgentStatus& status, size_t most) {
  if (status.has_answer()) Truncate(*status.mutable_answer(), most);
  CutTo(most, status.mutable_ratio());
  CutTo(most, status.mutable_estimate());
  CutTo(most, status.mutable_sum());
  CutTo(most, status.mutable_iterate());
}

void Truncate(v1::ClusterStatus& status, size_t most) {
  CutTo(most, status.mutable_estimate());
  CutTo(most, status.mutable_sum());
  for (v1::AgentStatus& agent : *status.mutable_agents()) {
    Truncate(agent, most);
    if (most > 0 && agent.has_answer()) agent.mutable_answer()->clear_fields();
  }
}

v1::State EncodeState(State state) {
  return static_cast<v1::State>(static_cast<int>(state) + 1);
}

std::string StateName(v1::State state) {
  if (state < v1::STATE_CONVERGING || state > v1::STATE_STALLED)
    return "unknown";
  return std::string(pushsum::StateName(static_cast<State>(state - 1)));
}

v1::Faults EncodeFaults(const Faults& faults) {
  v1::Faults out;
  if (faults.loss) out.set_loss(*faults.loss);
  if (faults.burst) out.set_burst(*faults.burst);
  if (faults.delay) out.set_delay_ms(faults.delay->count() / 1000.0);
  if (faults.jitter) out.set_jitter_ms(faults.jitter->count() / 1000.0);
  if (faults.duplicate) out.set_duplicate(*faults.duplicate);
  if (faults.max_gap) out.set_max_gap(*faults.max_gap);
  if (faults.pattern) out.set_pattern(*faults.pattern);
  if (faults.bandwidth) out.set_bandwidth_bits_per_second(*faults.bandwidth);
  return out;
}

Faults DecodeFaults(const v1::Faults& faults) {
  Faults out;
  if (faults.has_loss()) out.loss = faults.loss();
  if (faults.has_burst()) out.burst = faults.burst();
  if (faults.has_delay_ms()) out.delay = FromMilliseconds(faults.delay_ms());
  if (faults.has_jitter_ms()) out.jitter = FromMilliseconds(faults.jitter_ms());
  if (faults.has_duplicate()) out.duplicate = faults.duplicate();
  if (faults.has_max_gap()) out.max_gap = faults.max_gap();
  if (faults.has_pattern()) out.pattern = faults.pattern();
  if (faults.has_bandwidth_bits_per_second()) {
    out.bandwidth = faults.bandwidth_bits_per_second();
  }
  return out;
}

}  // namespace pushsum::net
