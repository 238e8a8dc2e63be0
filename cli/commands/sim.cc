// pushsum sim.

#include <algorithm>
#include <memory>
#include <optional>
#include <sstream>
#include <utility>

#include "analysis/tree_shape.h"
#include "cli/commands/commands.h"
#include "cli/output/doubts.h"
#include "cli/output/progress.h"
#include "cli/output/result.h"
#include "cli/output/text.h"
#include "cli/output/trees.h"
#include "config/method.h"
#include "config/task/make_task.h"
#include "config/task/sources.h"
#include "config/text/values.h"
#include "config/wiring.h"
#include "core/average.h"
#include "core/status_macros.h"
#include "net/rpc/cost_client.h"
#include "net/status/codec.h"
#include "net/status/fields.h"
#include "net/status/member_status.h"
#include "runtime/clock.h"
#include "runtime/files.h"
#include "sim/lockstep.h"

namespace pushsum::cli {
namespace {

struct SimFlags {
  std::string file;
  std::optional<uint64_t> rounds;
  uint64_t max_rounds = 1'000'000;
  std::optional<uint64_t> seed;
  uint64_t threads = 0;
  std::string trace;
  ResultFlags result;
};

// Beyond this, a list of links is too long to read and too large to hold.
constexpr size_t kMostLinksInStatus = 100'000;

// What its daemon would say about an agent's sensors.
void DescribeSensors(const config::TaskConfig& task,
                     const config::AgentConfig& agent,
                     v1::AgentStatus& status) {
  for (const std::string& path : config::AbsentFilesOf(agent))
    status.add_warnings(path + ": the file is absent, so it gives no input");
  if (task.kind != config::TaskKind::kSummary) return;
  const absl::StatusOr<Readings> readings = config::ReadingsOf(task, agent);
  if (readings.ok()) net::EncodeReadings(*readings, Instant(0), status);
}

v1::ClusterStatus StatusOf(const sim::LockStep& sim,
                           const config::Cluster& cluster) {
  const bool with_links = cluster.links.size() <= kMostLinksInStatus;
  const Verdict verdict = sim.Judge();
  const net::AgentNames names(config::AgentIds(cluster));
  const Instant now =
      sim::LockStep::kRoundLength * static_cast<int64_t>(sim.rounds());
  std::vector<v1::AgentStatus> agents;
  agents.reserve(sim.size());
  for (size_t i = 0; i < sim.size(); ++i) {
    const Member& member = sim.member(i);
    if (member.stands_aside()) {
      // A bare agent has no answers, and its ratio is its estimate.
      Report report = member.agent().MakeReport();
      if (!with_links) report.links.clear();
      agents.push_back(net::EncodeReport(report, /*with_evidence=*/false));
      continue;
    }
    agents.push_back(
        net::EncodeMember(member, names, now, /*with_evidence=*/false));
    // Clearing the list would keep its memory.
    if (!with_links) {
      google::protobuf::RepeatedPtrField<v1::LinkStatus>().Swap(
          agents.back().mutable_links());
    }
  }
  for (size_t i = 0; i < sim.size(); ++i)
    DescribeSensors(cluster.task, cluster.agents[i], agents[i]);
  return net::AssembleStatus(cluster, verdict, std::move(agents), with_links);
}

// Writes each agent's numbers at the end of every round. Under gossip they are
// w, z and the estimate. The tree has no w or z, so there they are the sequence
// of the agent's answer, which is 0 while it has none, and what it serves.
// Its cells are empty while it has no estimate, as a relay has none at first.
class Trace {
 public:
  Trace(const std::string& path, size_t dimension, MixingKind mixing)
      : path_(path),
        file_(OpenToWrite(path)),
        on_tree_(mixing == MixingKind::kTree),
        dimension_(dimension),
        estimate_(dimension) {
    text_ << "round,agent," << (on_tree_ ? "sequence" : "w");
    for (size_t c = 0; c < dimension && !on_tree_; ++c) text_ << ",z" << c;
    for (size_t c = 0; c < dimension; ++c) text_ << ",estimate" << c;
    text_ << '\n';
  }

  void Add(const sim::LockStep& sim) {
    for (size_t i = 0; i < sim.size(); ++i) {
      const Agent& agent = sim.agent(i);
      text_ << sim.rounds() << ',' << CsvText(agent.options().id);
      bool has_estimate = true;
      if (on_tree_) {
        const auto* answer = sim.member(i).answer();
        text_ << ',' << (answer != nullptr ? answer->sequence : 0);
        Report report = sim.member(i).MakeReport();
        estimate_ = std::move(report.estimate);
        has_estimate = report.readout.has_estimate;
      } else {
        Put(agent.mass().w());
        for (size_t c = 0; c < estimate_.size(); ++c) Put(agent.mass().z(c));
        agent.task().Estimate(agent.mass(), 0, estimate_);
        if (const auto* average = dynamic_cast<const Average*>(&agent.task()))
          has_estimate = average->Read(agent.mass()).has_estimate;
      }
      for (double value : estimate_)
        text_ << ',' << (has_estimate ? config::FormatNumber(value) : "");
      for (size_t c = estimate_.size(); c < dimension_; ++c) text_ << ',';
      text_ << '\n';
    }
  }

  // Unless `all` is set, waits until there is enough to be worth a write.
  absl::Status Write(bool all) {
    if (!all && text_.view().size() < (1 << 16)) return absl::OkStatus();
    return WriteTo(file_, path_, std::exchange(text_, {}).view());
  }

 private:
  void Put(double value) { text_ << ',' << config::FormatNumber(value); }

  std::string path_;
  Descriptor file_;
  bool on_tree_;
  size_t dimension_;
  std::ostringstream text_;
  std::vector<double> estimate_;
};

absl::Status Advance(sim::LockStep& sim, const config::Cluster& cluster,
                     const SimFlags& flags) {
  std::optional<Trace> trace;
  if (!flags.trace.empty()) {
    // A fit has no coordinates until the agents have surveyed their data.
    trace.emplace(flags.trace,
                  std::max(sim.member(0).task().dimension(),
                           config::CountCoefficients(cluster.task)),
                  cluster.protocol.mixing);
    PUSHSUM_RETURN_IF_ERROR(trace->Write(/*all=*/true));
  }

  Progress progress(stderr);
  Instant next_progress = Now() + std::chrono::seconds(1);
  while (sim.rounds() < flags.rounds.value_or(flags.max_rounds)) {
    sim.Round();
    if (trace) {
      trace->Add(sim);
      PUSHSUM_RETURN_IF_ERROR(trace->Write(/*all=*/false));
    }
    if (!flags.rounds && sim.Finished()) break;
    if (sim.rounds() % 16 != 0 || Now() < next_progress) continue;
    const Instant before = Now();
    progress.Show(StatusOf(sim, cluster));
    next_progress = Now() + std::max<Duration>(std::chrono::milliseconds(250),
                                               20 * (Now() - before));
  }
  return trace ? trace->Write(/*all=*/true) : absl::OkStatus();
}

absl::Status Simulate(const SimFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(config::Cluster cluster, LoadAndWarn(flags.file));
  PUSHSUM_RETURN_IF_ERROR(config::CheckRunsAlone(cluster));
  PUSHSUM_RETURN_IF_ERROR(config::SurveyData(cluster));
  PUSHSUM_ASSIGN_OR_RETURN(auto tasks,
                           config::MakeTasks(cluster, net::MakeCostDialer({})));
  if (cluster.task.kind == config::TaskKind::kAverage &&
      std::ranges::all_of(cluster.agents, config::StartsWithoutInput)) {
    return config::Place{cluster.path}.Error(
        "no agent has an input, and in a simulation none can come later; give "
        "one `input`, or check the paths of the input files");
  }
  ExplainChoices(cluster);
  if (cluster.protocol.membership == MembershipMode::kHeal &&
      tasks.size() > kMaxHealingAgents) {
    std::fprintf(stderr,
                 "membership is fixed, because healing works only for up to "
                 "%zu agents\n",
                 kMaxHealingAgents);
  }
  auto sim = std::make_unique<sim::LockStep>(
      cluster, std::move(tasks),
      sim::LockStepOptions{.seed = flags.seed,
                           .threads = std::min<size_t>(flags.threads, 256)});
  PUSHSUM_RETURN_IF_ERROR(Advance(*sim, cluster, flags));

  const v1::ClusterStatus status = StatusOf(*sim, cluster);
  if (cluster.protocol.mixing == MixingKind::kTree && !flags.result.json) {
    const analysis::TreeShape trees = analysis::FollowedTrees(cluster, *sim);
    Print("tree: " + DescribeTrees(cluster, trees) + "\n\n" +
          TreeTable(cluster, trees) + "\n");
  }
  // The result of a large cluster needs the memory.
  const uint64_t rounds = std::exchange(sim, nullptr)->rounds();
  PUSHSUM_RETURN_IF_ERROR(ShowResult(status, flags.result));
  if (flags.rounds || status.state() == v1::STATE_CONVERGED)
    return absl::OkStatus();
  return NotConverged(status, Counted(rounds, "round"));
}

}  // namespace

void AddSim(Command& program) {
  Command command = program.Sub(
      "sim", "Simulate a cluster in one process, in synchronous rounds",
      "pushsum sim cluster.yaml\n"
      "pushsum sim cluster.yaml --rounds 20 --seed 3 --trace rounds.csv");
  auto flags = std::make_shared<SimFlags>();
  command.Argument("FILE", flags->file, "The cluster file");
  command.Option("--rounds N", flags->rounds,
                 "Run exactly N rounds, converged or not");
  command.Option("--max-rounds N", flags->max_rounds,
                 "Without --rounds, give up after this many");
  command.Option("--seed S", flags->seed,
                 "Use this random seed for the faults, in place of the file's");
  command.Option(
      "--threads N", flags->threads,
      "How many threads to use; 0 chooses. The results do not depend on it");
  command.Option(
      "--trace FILE", flags->trace,
      "Write every agent's estimate in every round as CSV, with w and z "
      "under gossip");
  flags->result.AddTo(command);
  command.Action([=] { return Simulate(*flags); });
}

}  // namespace pushsum::cli
