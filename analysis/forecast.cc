#include "analysis/forecast.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace pushsum::analysis {
namespace {

constexpr size_t kMostForecastRuns = 31;

// The logarithm of the agents' root-mean-square error, each counting by its
// weight. It falls far more smoothly than the worst agent's error.
double LogTypicalError(const sim::LockStep& sim, const Averaging& averaging) {
  double squares = 0;
  double weight = 0;
  for (size_t i = 0; i < sim.size(); ++i) {
    const double error = averaging.Error(sim.agent(i));
    squares += sim.agent(i).mass().w() * error * error;
    weight += sim.agent(i).mass().w();
  }
  return std::log(squares / weight) / 2;
}

bool AllWithinTolerance(const sim::LockStep& sim, const Averaging& averaging) {
  for (size_t i = 0; i < sim.size(); ++i) {
    if (averaging.Error(sim.agent(i)) > averaging.tolerance()) return false;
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

}  // namespace

Forecast ForecastRounds(const config::Cluster& cluster,
                        const Averaging& averaging, double work) {
  const double per_round = (cluster.links.size() + 6 * cluster.agents.size()) *
                           (3.0 + averaging.mean().size()) / 4;
  const auto quarter =
      static_cast<uint64_t>(std::max(work / per_round / 4, 4.0));
  const uint64_t seed = cluster.seed();
  const Forecast first = ForecastFromOneRun(cluster, averaging, seed, quarter);
  if (first.basis != Forecast::Basis::kSimulated) return first;

  // Without faults every run is the same. An odd number has a middle one.
  const double affordable = work / 4 / (per_round * (first.rounds + 10));
  const size_t runs =
      cluster.faults
          ? static_cast<size_t>(std::min<double>(affordable, kMostForecastRuns))
          : 1;
  std::vector<double> rounds = {first.rounds};
  while (rounds.size() < (runs | 1)) {
    rounds.push_back(
        ForecastFromOneRun(cluster, averaging, seed + rounds.size(), quarter)
            .rounds);
  }
  std::ranges::sort(rounds);
  return {.rounds = rounds[rounds.size() / 2],
          .runs = rounds.size(),
          .fewest = rounds.front(),
          .most = rounds.back()};
}

}  // namespace pushsum::analysis
