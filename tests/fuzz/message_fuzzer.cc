// Three real agents exchange their own messages, and the input slips in others:
// raw bytes, or a real message with fields or numbers replaced. Whatever gets
// past the inbox, no agent may send or report a number that is not finite.

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "agentd/inbox.h"
#include "config/file/reader.h"
#include "config/task/make_task.h"
#include "config/wiring.h"
#include "net/push/codec.h"
#include "runtime/log.h"
#include "tests/fuzz/require.h"

namespace pushsum {
namespace {

std::vector<config::Cluster> ClustersToFuzz() {
  static constexpr char kPoints[] =
      "[{id: a, input: [1, -2]}, {id: b, input: [4, 0]}, {id: c, input: [0, "
      "9]}]";
  static constexpr char kGrid[] =
      "[{id: a, generator: {quadratic: 0.01, linear: 2, min: 0, max: 90}},"
      " {id: b, demand: 30}, {id: c, demand: 20}]";
  constexpr std::pair<const char*, const char*> kTasks[] = {
      {kPoints, "{algorithm: convergent}"},
      {kPoints, "{algorithm: robust}"},
      {kPoints, "{algorithm: plain}"},
      {kPoints, "{mixing: tree}"},
      {kPoints, "{kind: minimize, cost: {loss: distance}, set: {ball: 10}}"},
      {kGrid, "{kind: dispatch, mixing: gossip}"},
      {kGrid, "{kind: dispatch}"}};
  std::vector<config::Cluster> clusters;
  for (const auto& [agents, task] : kTasks) {
    for (const std::string membership : {"heal", "fixed"}) {
      if (membership == "heal" && absl::StrContains(task, "plain")) continue;
      auto cluster = config::ParseCluster(
          absl::StrCat("agents: ", agents, "\ntask: ", task,
                       "\ntopology: {kind: complete, membership: ", membership,
                       "}\n"),
          "fuzz.yaml");
      Require(cluster.ok(), cluster.status().ToString());
      Require(config::SurveyData(*cluster).ok(), "the cluster has its data");
      clusters.push_back(*std::move(cluster));
    }
  }
  return clusters;
}

void RequireFinite(std::span<const double> numbers, std::string_view claim) {
  Require(
      std::ranges::all_of(numbers, [](double x) { return std::isfinite(x); }),
      claim);
}

struct Host {
  Host(MemberOptions options, std::unique_ptr<Task> task)
      : member(std::move(options), std::move(task)),
        inbox(member, "fuzz", "task", /*through_proxy=*/false, refusals) {}

  const std::string& id() const { return member.agent().options().id; }

  void Receive(const std::string& bytes, Instant now) {
    if (net::ParsePush(bytes, incoming)) inbox.Deliver({}, incoming, now);
  }

  void Tick(Instant now) {
    outgoing = member.Tick(now);
    const Sums& sums = outgoing.push.message.sums;
    RequireFinite(sums.high, "the sums that it sends are finite");
    RequireFinite(sums.low, "the sums that it sends are finite");
    body = encoder.EncodeBody(outgoing.push);
  }

  void CheckReport() const {
    const Report report = member.MakeReport();
    RequireFinite(report.estimate, "the estimate is finite");
    RequireFinite(report.low, "the bounds are finite");
    RequireFinite(report.high, "the bounds are finite");
  }

  std::string PushFor(const Host& recipient) {
    net::Sections sections = {
        net::EncodeEnvelope("fuzz", "task", id(), recipient.id()), body};
    encoder.AddParcels(outgoing.For(AgentKey(recipient.id())), sections);
    std::string bytes;
    for (const Block& section : sections) bytes += section.view();
    return bytes;
  }

  Member member;
  net::Refusals refusals;
  agentd::Inbox inbox;
  v1::PushMessage incoming;
  net::PushEncoder encoder;
  Outgoing outgoing;
  Block body;
};

// Bytes after a message replace its numbers and add to its records.
std::string Tamper(const std::string& bytes, FuzzedDataProvider& input) {
  const int how = input.ConsumeIntegralInRange(0, 2);
  if (how == 0) return input.ConsumeRandomLengthString();
  if (how == 1) return bytes + input.ConsumeRandomLengthString();
  v1::PushMessage push;
  Require(push.ParseFromString(bytes), "an agent's own message parses");
  auto& numbers = *input.PickValueInArray(
      {push.mutable_sums_low(), push.mutable_sums_high(),
       push.has_part() ? push.mutable_part()->mutable_numbers()
                       : push.mutable_sums_low(),
       push.has_total() ? push.mutable_total()->mutable_numbers()
                        : push.mutable_sums_high()});
  if (numbers.empty()) return bytes;
  input.ConsumeData(
      &numbers[input.ConsumeIntegralInRange(0, numbers.size() - 1)],
      sizeof(double));
  return push.SerializeAsString();
}

void Play(const config::Cluster& cluster, FuzzedDataProvider& input) {
  std::vector<AgentOptions> options = config::WireAgents(cluster);
  auto tasks = config::MakeTasks(cluster);
  Require(tasks.ok(), tasks.status().ToString());
  std::deque<Host> members;
  for (size_t i = 0; i < options.size(); ++i) {
    MemberOptions own;
    own.agent = std::move(options[i]);
    if (cluster.protocol.membership == MembershipMode::kFixed) {
      own.trees = config::TreesOf(cluster);
    }
    members.emplace_back(std::move(own), std::move((*tasks)[i]));
  }

  // The first rounds form a view, and the last let any harm spread.
  constexpr int kHonestRounds = 10;
  constexpr int kMostRounds = 200;
  Instant now{};
  for (int round = 0, calm = 0; calm < kHonestRounds && round < kMostRounds;
       ++round) {
    const bool meddle = round >= kHonestRounds && input.remaining_bytes() > 0;
    calm += round >= kHonestRounds && !meddle ? 1 : 0;
    now += std::chrono::milliseconds(
        meddle ? 2 * input.ConsumeIntegral<uint8_t>() : 1);
    for (Host& host : members) host.Tick(now);
    for (Host& to : members) {
      for (Host& from : members) {
        if (&from == &to || !from.outgoing.Reaches(AgentKey(to.id()))) continue;
        const int fate = meddle ? input.ConsumeIntegralInRange(0, 3) : 0;
        if (fate == 2) to.Receive(Tamper(from.PushFor(to), input), now);
        if (fate != 3) to.Receive(from.PushFor(to), now);
      }
      to.CheckReport();
    }
  }
}

}  // namespace
}  // namespace pushsum

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const auto clusters = [] {
    pushsum::LogOptions quiet;
    quiet.level = pushsum::Level::kError;
    pushsum::ConfigureLog(quiet);
    return pushsum::ClustersToFuzz();
  }();
  FuzzedDataProvider input(data, size);
  pushsum::Play(
      clusters[input.ConsumeIntegralInRange<size_t>(0, clusters.size() - 1)],
      input);
  return 0;
}
