// pushsum chaos.

#include <algorithm>
#include <atomic>
#include <map>
#include <memory>
#include <thread>

#include "cli/commands/commands.h"
#include "cli/output/text.h"
#include "config/file/reader.h"
#include "config/text/errors.h"
#include "core/membership.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"
#include "runtime/clock.h"
#include "runtime/mutex.h"
#include "sim/chaos/trial.h"

namespace pushsum::cli {
namespace {

struct ChaosFlags {
  std::string file;
  uint64_t seeds = 200;
  uint64_t first_seed = 1;
  std::optional<uint64_t> seed;
  std::optional<uint64_t> agents;
  uint64_t threads = 0;
  std::string plant;
  bool json = false;
};

struct ChaosTally {
  uint64_t seeds = 0;
  uint64_t split = 0;
  sim::TrialResult total;
  std::map<uint64_t, std::string> failures;

  void Add(uint64_t seed, const sim::TrialResult& trial) {
    ++seeds;
    split += trial.ended_split ? 1 : 0;
    total.faults += trial.faults;
    total.messages += trial.messages;
    total.promises_checked += trial.promises_checked;
    total.answers_checked += trial.answers_checked;
    total.most_record_bytes =
        std::max(total.most_record_bytes, trial.most_record_bytes);
    if (!trial.status.ok())
      failures[seed] = std::string(trial.status.message());
  }
};

// In the order of sim::Plant, after kNone.
const std::vector<std::string>& PlantNames() {
  static const std::vector<std::string> names = {
      "ignore-epoch",   "trust-agreement", "same-incarnation",
      "single-doubles", "never-give-up",   "trust-own-bounds",
      "eager-input",    "stale-part",      "lost-total"};
  return names;
}

absl::StatusOr<sim::Plant> FindPlant(const std::string& name) {
  if (name.empty()) return sim::Plant::kNone;
  const auto found = std::ranges::find(PlantNames(), name);
  if (found == PlantNames().end()) {
    return config::Invalid("there is no bug ", config::Quoted(name),
                           " to plant",
                           config::SuggestOneOf(name, PlantNames()));
  }
  return static_cast<sim::Plant>(found - PlantNames().begin() + 1);
}

ChaosTally RunSeeds(uint64_t first, uint64_t count, uint64_t threads,
                    const sim::TrialOptions& options) {
  struct {
    Mutex mutex;
    ChaosTally tally ABSL_GUARDED_BY(mutex);
    Instant shown ABSL_GUARDED_BY(mutex) = Now();
  } shared;
  std::atomic<uint64_t> next = 0;
  const auto work = [&] {
    for (uint64_t i = next++; i < count; i = next++) {
      const sim::TrialResult trial = sim::RunTrial(first + i, options);
      const MutexLock lock(shared.mutex);
      ChaosTally& tally = shared.tally;
      tally.Add(first + i, trial);
      if (Now() - shared.shown < std::chrono::seconds(5)) continue;
      shared.shown = Now();
      std::fputs(config::Concat(tally.seeds, " of ", count, " seeds, ",
                                tally.failures.size(), " failed\n")
                     .c_str(),
                 stderr);
    }
  };
  if (threads == 0) threads = std::max(1U, std::thread::hardware_concurrency());
  std::vector<std::jthread> workers(std::min({threads, count, uint64_t{256}}));
  for (std::jthread& thread : workers) thread = std::jthread(work);
  workers.clear();
  const MutexLock lock(shared.mutex);
  return std::move(shared.tally);
}

void PrintTally(const ChaosTally& tally, bool json) {
  constexpr size_t kMostFailuresShown = 10;
  net::Json failures = net::Json::array();
  for (const auto& [seed, why] : tally.failures) {
    failures.push_back({{"seed", seed}, {"reason", why}});
    if (!json && failures.size() <= kMostFailuresShown) {
      Print(config::Concat("seed ", seed, ": ", why, "\n"));
    }
  }
  const sim::TrialResult& total = tally.total;
  Print(json ? net::ToText({{"seeds", tally.seeds},
                            {"failures", failures},
                            {"faults", total.faults},
                            {"messages", total.messages},
                            {"verdicts_checked", total.promises_checked},
                            {"answers_checked", total.answers_checked},
                            {"ended_split", tally.split},
                            {"most_record_bytes", total.most_record_bytes}}) +
                   "\n"
             : config::Concat(Counted(tally.seeds, "seed"), ", ",
                              failures.size(),
                              " failed: ", Counted(total.faults, "fault"), ", ",
                              Counted(total.messages, "message"), ", ",
                              Counted(total.promises_checked, "verdict"),
                              " and ", Counted(total.answers_checked, "answer"),
                              " checked against the true result, ", tally.split,
                              " ended with the cluster split\n"));
}

absl::Status RunChaos(const ChaosFlags& flags) {
  sim::TrialOptions options;
  PUSHSUM_ASSIGN_OR_RETURN(options.plant, FindPlant(flags.plant));
  config::Cluster cluster;
  if (!flags.file.empty()) {
    if (flags.agents)
      return config::Invalid("give a cluster file or --agents, not both");
    PUSHSUM_ASSIGN_OR_RETURN(cluster, config::LoadCluster(flags.file));
    if (cluster.protocol.algorithm == Algorithm::kPlain) {
      return config::Invalid(
          flags.file, ": Algorithm 1 survives no loss; use `convergent`");
    }
    options.cluster = &cluster;
  }
  if (flags.agents == 0U ||
      flags.agents.value_or(cluster.agents.size()) > kMaxHealingAgents) {
    return config::Invalid("chaos takes 1 to ", kMaxHealingAgents, " agents");
  }
  if (flags.seeds == 0) return config::Invalid("--seeds must be 1 or more");
  if (flags.agents) options.agents = *flags.agents;
  if (flags.seed) {
    options.narrate = [](const std::string& line) {
      std::fprintf(stderr, "%s\n", line.c_str());
    };
  }

  const ChaosTally tally =
      RunSeeds(flags.seed.value_or(flags.first_seed),
               flags.seed ? 1 : flags.seeds, flags.threads, options);
  PrintTally(tally, flags.json);
  if (tally.failures.empty()) return absl::OkStatus();
  return absl::AbortedError(config::Concat(
      Counted(tally.failures.size(), "seed"), " failed; add --seed ",
      tally.failures.begin()->first, " to this command to replay the first"));
}

}  // namespace

void AddChaos(Command& program) {
  Command command = program.Sub(
      "chaos",
      "Put simulated clusters through random faults, and check every answer",
      "pushsum chaos --seeds 1000\npushsum chaos --seed 17\n"
      "pushsum chaos cluster.yaml --seeds 20\npushsum chaos --plant "
      "ignore-epoch");
  auto flags = std::make_shared<ChaosFlags>();
  command.Argument(
      "FILE", flags->file,
      "Average random inputs over this cluster's links, faults and "
      "settings, instead of random clusters and tasks",
      /*required=*/false);
  command.Option("--seeds N", flags->seeds, "How many histories to try");
  command.Option("--first-seed S", flags->first_seed,
                 "The seed of the first history");
  command.Option("--seed S", flags->seed,
                 "Replay one history, and print its events");
  command.Option("--agents N", flags->agents,
                 "Use N agents on the exponential graph");
  command.Option("--threads N", flags->threads,
                 "How many threads to use; 0 uses every core");
  command.Option("--plant BUG", flags->plant,
                 "Add a known bug, to show that the checks catch it: " +
                     config::Alternatives(PlantNames()));
  command.Flag("--json", flags->json, "Print one JSON object");
  command.Action([=] { return RunChaos(*flags); });
}

}  // namespace pushsum::cli
