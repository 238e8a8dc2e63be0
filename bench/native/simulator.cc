// The simulator on the exponential graph at 30% loss: its first 64 rounds on
// 4,096 agents, and how a round grows with the links and with d.

#include <benchmark/benchmark.h>

#include <fstream>
#include <string>
#include <vector>

#include "config/file/reader.h"
#include "config/task/make_task.h"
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

}  // namespace
}  // namespace pushsum
