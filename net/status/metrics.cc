#include "net/status/metrics.h"

#include <algorithm>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "config/text/values.h"
#include "net/numbers.h"
#include "net/status/codec.h"
#include "prometheus/text_serializer.h"
#include "runtime/log.h"

namespace pushsum::net {
namespace {

constexpr size_t kExportedCoordinates = 8;

using MetricLabels = std::vector<prometheus::ClientMetric::Label>;

// Gathers samples by family. A name that ends in _total is a counter's.
class Exposition {
 public:
  Exposition(std::string prefix, MetricLabels common)
      : prefix_(std::move(prefix)), common_(std::move(common)) {
    Add("log_lines_dropped_total", "Lines that standard error did not take.",
        DroppedLogLines());
  }

  void Add(std::string_view name, const char* help, double value,
           const MetricLabels& labels = {}) {
    const auto [place, is_new] = places_.try_emplace(name, families_.size());
    if (is_new) {
      const auto type = name.ends_with("_total")
                            ? prometheus::MetricType::Counter
                            : prometheus::MetricType::Gauge;
      families_.push_back({prefix_ + std::string(name), help, type, {}});
    }
    auto& sample = families_[place->second].metric.emplace_back();
    sample.label = common_;
    sample.label.insert(sample.label.end(), labels.begin(), labels.end());
    sample.counter.value = sample.gauge.value = value;
  }

  std::string Text() const {
    return prometheus::TextSerializer().Serialize(families_);
  }

 private:
  std::string prefix_;
  MetricLabels common_;
  std::map<std::string_view, size_t> places_;  // The names are literals.
  std::vector<prometheus::MetricFamily> families_;
};

template <typename Link>
MetricLabels LinkLabels(const Link& link) {
  return {{"sender", link.sender()}, {"recipient", link.recipient()}};
}

void ExposeState(v1::State current, Exposition& out) {
  for (const v1::State state : {v1::STATE_CONVERGING, v1::STATE_CONVERGED,
                                v1::STATE_PARTIAL, v1::STATE_STALLED}) {
    out.Add("state", "1 for the present state.", current == state,
            {{"state", StateName(state)}});
  }
}

void ExposeCoordinates(std::string_view name, const char* help,
                       std::span<const double> values, Exposition& out) {
  for (size_t c = 0; c < std::min(values.size(), kExportedCoordinates); ++c) {
    out.Add(name, help, values[c], {{"coordinate", absl::StrCat(c)}});
  }
}

void ExposeField(const v1::FieldSummary& field, Exposition& out) {
  const MetricLabels::value_type name = {"field", field.name()};
  out.Add("field_readings", "The readings of a field that count.",
          field.count(), {name});
  if (field.count() == 0) return;
  for (const auto& [statistic, value] : {std::pair("sum", field.sum()),
                                         {"mean", field.mean()},
                                         {"min", field.min()},
                                         {"max", field.max()},
                                         {"stddev", field.stddev()}}) {
    out.Add("field_value", "A statistic of a field's readings.", value,
            {name, {"statistic", statistic}});
  }
  for (const v1::FieldSummary::Quantile& quantile : field.quantiles()) {
    out.Add("field_quantile", "A quantile of a field's readings.",
            quantile.value(),
            {name, {"level", config::FormatNumber(quantile.level())}});
  }
  for (const auto& [extreme, holder] :
       {std::pair("min", field.min_agent()), {"max", field.max_agent()}}) {
    out.Add("field_holder", "1 for the agent that holds an extreme.", 1,
            {name, {"extreme", extreme}, {"holder", holder}});
  }
}

void ExposeReading(const v1::ReadingStatus& reading, Exposition& out) {
  const MetricLabels field = {{"field", reading.field()}};
  out.Add("reading_counts", "1 if it has a reading that has not expired.",
          reading.counts(), field);
  out.Add("readings_refused_total", "Readings refused as out of range.",
          reading.refused(), field);
}

void ExposeProof(const v1::AgentStatus& status, Exposition& out) {
  ExposeState(status.state(), out);
  ExposeCoordinates("ratio", "What its own rounds of gossip have arrived at.",
                    AsSpan(status.ratio()), out);
  out.Add("answer_wait_seconds", "Time spent waiting for the next answer.",
          status.waiting_seconds());
  if (!status.has_answer()) return;
  out.Add("answer_sequence", "Rises with each answer.",
          status.answer().sequence());
  out.Add("answer_age_seconds", "Time since the latest answer was proved.",
          status.answer().age_seconds());
}

template <typename Status>
void ExposeAnswer(const Status& status, Exposition& out) {
  out.Add("members", "Agents whose inputs the estimate covers.",
          status.members());
  out.Add("missing_agents", "Agents of the cluster file that are missing.",
          status.missing_size());
  ExposeCoordinates("estimate", "The first coordinates of the estimate.",
                    AsSpan(status.estimate()), out);
  if (status.has_objective()) {
    out.Add("objective", "The global objective.", status.objective());
  }
  if (status.has_optimality()) {
    out.Add("optimality", "The optimizer's optimality measure.",
            status.optimality());
  }
}

template <typename Status>
void ExposeRefusals(const Status& status, Exposition& out) {
  const std::map<std::string, uint64_t> sorted(status.refused().begin(),
                                               status.refused().end());
  for (const auto& [cause, count] : sorted) {
    out.Add("refused_total", "Messages refused.", count, {{"cause", cause}});
  }
}

void ExposeLink(const v1::LinkStatus& link, Exposition& out) {
  const MetricLabels ends = LinkLabels(link);
  out.Add("link_received_total", "Rounds that arrived over the link.",
          link.received(), ends);
  out.Add("link_missed_total", "Rounds skipped between those that arrived.",
          link.missed(), ends);
  out.Add("link_silent", "1 if the recipient has given up on the link.",
          link.state() == v1::LINK_STATE_SILENT, ends);
  out.Add("link_silence_seconds", "Time since the link last delivered.",
          link.silence_seconds(), ends);
}

void ExposeProxyLink(const v1::ProxyLink& link, Exposition& out) {
  const MetricLabels ends = LinkLabels(link);
  out.Add("offered_total", "Messages from the sender.", link.offered(), ends);
  out.Add("duplicated_total", "Copies made.", link.duplicated(), ends);
  out.Add("dropped_total", "Messages dropped by a fault or a cut.",
          link.dropped(), ends);
  out.Add("overflowed_total", "Delayed messages dropped for want of room.",
          link.overflowed(), ends);
  out.Add("forwarded_total", "Messages passed on.", link.forwarded(), ends);
  out.Add("superseded_total",
          "Messages passed on, but replaced before the recipient read them.",
          link.superseded(), ends);
  out.Add("held_messages", "Messages waiting out a delay.", link.held(), ends);
  out.Add("link_cut", "1 if the link is cut.", link.cut(), ends);
}

}  // namespace

std::string FormatMetrics(const v1::AgentStatus& status) {
  Exposition out("pushsum_agent_",
                 {{"cluster", status.cluster()}, {"agent", status.id()}});
  out.Add("rounds_total", "Rounds run.", status.rounds());
  out.Add("pushes_sent_total", "Messages handed to out-links.",
          status.pushes_sent());
  out.Add("pushes_applied_total", "Messages whose sums were taken in.",
          status.pushes_applied());
  out.Add("at_rest", "1 if it pushes only heartbeats.", status.at_rest());
  out.Add("starved", "1 if it holds too little weight to give any away.",
          status.starved());
  out.Add("stale", "1 if its estimate is from an earlier epoch.",
          status.stale());
  out.Add("failed", "1 if it reports that there will be no answer.",
          !status.failure().empty());
  ExposeAnswer(status, out);
  ExposeProof(status, out);
  for (const auto& field : status.answer().fields()) ExposeField(field, out);
  for (const auto& reading : status.readings()) ExposeReading(reading, out);
  if (status.has_allocation()) {
    out.Add("allocation", "Its own output in a dispatch.", status.allocation());
  }
  ExposeRefusals(status, out);
  for (const v1::LinkStatus& link : status.links()) ExposeLink(link, out);
  return out.Text();
}

std::string FormatMetrics(const v1::ProxyStatus& status) {
  Exposition out("pushsum_proxy_", {});
  for (const v1::ProxyLink& link : status.links()) ExposeProxyLink(link, out);
  ExposeRefusals(status, out);
  return out.Text();
}

std::string FormatMetrics(const v1::ClusterStatus& status) {
  Exposition out("pushsum_cluster_", {{"cluster", status.name()}});
  ExposeState(status.state(), out);
  out.Add("rounds", "The most rounds that any agent has run.", status.rounds());
  out.Add("spread_ratio", "The widest relative gap between two estimates.",
          status.spread());
  out.Add("tolerance_ratio", "The task's tolerance.", status.tolerance());
  ExposeAnswer(status, out);
  for (const auto& field : status.fields()) ExposeField(field, out);
  double longest_wait = 0;
  for (const v1::AgentStatus& agent : status.agents()) {
    longest_wait = std::max(longest_wait, agent.waiting_seconds());
    out.Add("agent_up", "1 if the agent answers the coordinator.", agent.up(),
            {{"agent", agent.id()}});
  }
  out.Add("answer_wait_seconds",
          "The longest that any agent has been waiting for the next answer.",
          longest_wait);
  for (const v1::LinkStatus& link : status.links()) {
    // Only its recipient knows anything of a link.
    if (link.state() == v1::LINK_STATE_UNSPECIFIED) continue;
    ExposeLink(link, out);
    out.Add("link_loss_ratio", "The share missed of about the last 100 rounds.",
            link.loss(), LinkLabels(link));
  }
  return out.Text();
}

}  // namespace pushsum::net
