// The simulator at d = 1 on 4,096 agents, beside the paper's loop over flat
// arrays. Both run the first 64 rounds on the exponential graph at 30% loss.

#include <benchmark/benchmark.h>

#include <cmath>
#include <fstream>
#include <string>
#include <vector>

#include "config/file/reader.h"
#include "config/task/make_task.h"
#include "core/topologies.h"
#include "sim/lockstep.h"

namespace pushsum {
namespace {

constexpr uint32_t kAgents = 4096;
constexpr int kRounds = 64;
constexpr double kLoss = 0.3;

config::Cluster LossyCluster(int64_t agents) {
  return config::ParseCluster(
             "agents: " + std::to_string(agents) +
                 "\ninputs: index\nfaults: {loss: 0.3}\n"
                 "topology: {kind: exponential, membership: fixed}",
             "bench.yaml")
      .value();
}

void Simulator(benchmark::State& state) {
  const config::Cluster cluster = LossyCluster(kAgents);
  while (state.KeepRunning()) {
    state.PauseTiming();
    auto sim = std::make_unique<sim::LockStep>(
        cluster, config::MakeTasks(cluster).value(),
        sim::LockStepOptions{.seed = 1,
                             .threads = static_cast<size_t>(state.range(0))});
    state.ResumeTiming();
    for (int round = 0; round < kRounds; ++round) sim->Round();
    state.PauseTiming();
    sim.reset();
    state.ResumeTiming();
  }
  state.SetItemsProcessed(state.iterations() * kRounds * cluster.links.size() *
                          (1 - kLoss));
}
BENCHMARK(Simulator)->Arg(1)->Arg(0)->UseRealTime()->MinTime(0.2);

// The peak in getrusage can be that of whatever started this program.
double PeakBytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return 1024 * kilobytes;
}

// Rounds of one long run, on state.range(0) agents with inputs of
// state.range(1) numbers. For growth with the links and with d.
void LargeRound(benchmark::State& state) {
  config::Cluster cluster = LossyCluster(state.range(0));
  for (config::AgentConfig& agent : cluster.agents) {
    agent.input.assign(state.range(1), double{agent.input[0]});
  }
  sim::LockStep sim(cluster, config::MakeTasks(cluster).value(),
                    {.seed = 1, .threads = 1});
  // Until a link has delivered once, its messages take a slower path.
  for (int round = 0; round < 4; ++round) sim.Round();
  while (state.KeepRunning()) sim.Round();
  state.counters["peak_bytes"] = PeakBytes();
}
BENCHMARK(LargeRound)
    ->Args({30'000, 1})
    ->Args({250'000, 1})
    ->Args({256, 2000})
    ->Args({256, 20'000})
    ->Iterations(10);

struct Pair {
  double z = 0;
  double w = 0;
};

// Algorithm 3 in plain doubles, with one random draw for each link and no
// branch on it.
void PapersLoop(benchmark::State& state) {
  const std::vector<Link> links = ExponentialLinks(kAgents);
  const Adjacency senders = Adjacency::In(kAgents, links);
  const double share = 1 / (static_cast<double>(links.size()) / kAgents + 1);
  Random random(1);
  while (state.KeepRunning()) {
    std::vector<Pair> held(kAgents);
    std::vector<Pair> sigma(kAgents);
    std::vector<Pair> sent(kAgents);
    std::vector<Pair> rho(links.size());
    for (uint32_t i = 0; i < kAgents; ++i)
      held[i] = {static_cast<double>(i), 1};
    for (int round = 0; round < kRounds; ++round) {
      for (uint32_t i = 0; i < kAgents; ++i) {
        sent[i] = {sigma[i].z + held[i].z * share,
                   sigma[i].w + held[i].w * share};
      }
      Pair* link = rho.data();
      for (uint32_t i = 0; i < kAgents; ++i) {
        Pair sum = {held[i].z * share, held[i].w * share};
        for (uint32_t j : senders[i]) {
          const Pair* choices[] = {&sent[j], link};
          const Pair heard = *choices[random.Chance(kLoss) ? 1 : 0];
          sum = {sum.z + (heard.z - link->z), sum.w + (heard.w - link->w)};
          *link++ = heard;
        }
        held[i] = {sum.z * share, sum.w * share};
        sigma[i] = {sent[i].z + held[i].z, sent[i].w + held[i].w};
      }
    }
    if (std::abs(held[0].z / held[0].w - (kAgents - 1) / 2.0) > 1)
      state.SkipWithError("wrong mean");
  }
  state.SetItemsProcessed(state.iterations() * kRounds * links.size() *
                          (1 - kLoss));
}
BENCHMARK(PapersLoop)->UseRealTime()->MinTime(0.2);

}  // namespace
}  // namespace pushsum
