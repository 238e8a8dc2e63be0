#include "analysis/forecast.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "analysis/starvation.h"

namespace pushsum::analysis {
namespace {

constexpr size_t kMostForecastRuns = 31;

// The logarithm of the agents' root-mean-square error, each counting by its
// weight. It falls far more smoothly than the worst agent's error.
double LogTypicalError(const sim::LockStep& sim, const Averaging& averaging) {
  double squares = 0;
  double weight = 0;
  for (size_t i = 0; i < sim.size(); ++i) {
    const double error = averaging.Error(sim.member(i));
    squares += sim.agent(i).mass().w() * error * error;
    weight += sim.agent(i).mass().w();
  }
  return std::log(squares / weight) / 2;
}

bool AllWithinTolerance(const sim::LockStep& sim, const Averaging& averaging) {
  for (size_t i = 0; i < sim.size(); ++i) {
    if (averaging.Error(sim.member(i)) > averaging.tolerance()) return false;
  }
  return true;
}

// One run of at most four times `quarter` rounds.
Forecast ForecastFromOneRun(const config::Cluster& cluster,
                            const Averaging& averaging, uint64_t seed,
                            uint64_t quarter) {
  sim::LockStep sim(cluster, averaging.MakeTasks(), {.seed = seed});
  std::vector<double> marks;
  while (sim.rounds() < 4 * quarter) {
    if (AllWithinTolerance(sim, averaging)) {
      return {.rounds = static_cast<double>(sim.rounds())};
    }
    sim.Round();
    if (sim.rounds() % quarter == 0) {
      marks.push_back(LogTypicalError(sim, averaging));
    }
  }
  Forecast forecast = {.basis = Forecast::Basis::kAtLeast,
                       .rounds = static_cast<double>(sim.rounds())};
  const double fall = marks[2] - marks[3];
  if (!(fall > 1e-12)) return forecast;
  const double left =
      std::log(averaging.WorstError(sim) / averaging.tolerance());
  forecast.rounds += std::ceil(std::max(left, 0.0) / fall * quarter);
  if (std::abs(fall / (marks[1] - marks[2]) - 1) < 0.1) {
    forecast.basis = Forecast::Basis::kExtrapolated;
  }
  return forecast;
}

double WorkOfForecastRound(const config::Cluster& cluster,
                           const Averaging& averaging) {
  return (cluster.links.size() + 6 * cluster.agents.size()) *
         (3.0 + averaging.mean().size()) / 4;
}

// Adds to a first run as many as fit into `rounds_to_spend`, with later seeds.
Forecast MedianOfRuns(const config::Cluster& cluster, double first,
                      double rounds_to_spend,
                      const std::function<double(uint64_t)>& run) {
  // Without faults every run is the same. An odd number has a middle one.
  const double affordable = rounds_to_spend / (first + 10);
  const size_t runs =
      cluster.faults
          ? static_cast<size_t>(std::min<double>(affordable, kMostForecastRuns))
          : 1;
  std::vector<double> rounds = {first};
  while (rounds.size() < (runs | 1)) {
    rounds.push_back(run(cluster.seed() + rounds.size()));
  }
  std::ranges::sort(rounds);
  return {.rounds = rounds[rounds.size() / 2],
          .runs = rounds.size(),
          .fewest = rounds.front(),
          .most = rounds.back()};
}

// The mean rounds along the slowest path of one tree. A cycle waits for
// whichever path is unluckiest, and so takes longer on average.
double RoundsOnSlowestPath(const config::Cluster& cluster,
                           const TreeShape::Tree& tree, bool up) {
  std::vector<double> rounds(tree.parents.size());
  for (const uint32_t agent : tree.order) {
    const uint32_t parent = tree.parents[agent];
    if (parent == agent) continue;
    const Link link = up ? Link{agent, parent} : Link{parent, agent};
    const Faults faults = cluster.faults ? cluster.faults->For(link) : Faults();
    const int64_t delay =
        faults.delay.value_or(Duration(0)) / sim::LockStep::kRoundLength;
    rounds[agent] = rounds[parent] + 1 / DeliveryShare(faults) + delay;
  }
  return std::ranges::max(rounds);
}

// The rounds until every member has the answer, or `most`.
double RoundsOfOneCycle(const config::Cluster& cluster,
                        const Averaging& averaging, uint64_t seed,
                        double most) {
  sim::LockStep sim(cluster, averaging.MakeTasks(), {.seed = seed});
  for (size_t i = 0; i < sim.size(); ++i) {
    while (sim.member(i).answer() == nullptr && sim.rounds() < most) {
      sim.Round();
    }
  }
  return static_cast<double>(sim.rounds());
}

}  // namespace

Forecast ForecastRounds(const config::Cluster& cluster,
                        const Averaging& averaging, double work) {
  const double quarter = work / WorkOfForecastRound(cluster, averaging) / 4;
  const auto run = [&](uint64_t seed) {
    return ForecastFromOneRun(cluster, averaging, seed,
                              static_cast<uint64_t>(std::max(quarter, 4.0)));
  };
  const Forecast first = run(cluster.seed());
  if (first.basis != Forecast::Basis::kSimulated) return first;
  return MedianOfRuns(cluster, first.rounds, quarter,
                      [&](uint64_t seed) { return run(seed).rounds; });
}

Forecast ForecastTreeRounds(const config::Cluster& cluster,
                            const Averaging& averaging, const TreeShape& trees,
                            double work) {
  const double most = work / WorkOfForecastRound(cluster, averaging);
  const Forecast estimate = {
      .basis = Forecast::Basis::kSlowestPaths,
      .rounds =
          std::round(RoundsOnSlowestPath(cluster, trees.up, /*up=*/true) +
                     RoundsOnSlowestPath(cluster, trees.down, /*up=*/false))};
  if (2 * estimate.rounds > most) return estimate;
  const auto run = [&](uint64_t seed) {
    return RoundsOfOneCycle(cluster, averaging, seed, most);
  };
  const double first = run(cluster.seed());
  return first < most ? MedianOfRuns(cluster, first, most / 4, run) : estimate;
}

}  // namespace pushsum::analysis
