#include "analysis/sweep.h"

#include <algorithm>
#include <numeric>
#include <thread>

#include "sim/thread_team.h"

namespace pushsum::analysis {
namespace {

std::vector<Panel> EmptyPanels(const config::Cluster& cluster,
                               const SweepOptions& options) {
  std::vector<Panel> panels;
  bool file_is_covered = !cluster.faults;
  for (double loss : options.losses) {
    panels.push_back({loss, {}});
    Faults plain;
    plain.loss = loss;
    file_is_covered |= cluster.faults && cluster.faults->links.empty() &&
                       cluster.faults->general == plain;
  }
  if (!file_is_covered) panels.emplace_back();
  return panels;
}

config::Cluster ClusterOfPanel(config::Cluster cluster, const Panel& panel) {
  cluster.protocol.membership = MembershipMode::kFixed;
  if (!panel.loss) return cluster;
  config::FaultPlan plan;
  plan.seed = cluster.seed();
  plan.general.loss = panel.loss;
  cluster.faults = plan;
  return cluster;
}

uint64_t RoundsForContender(const config::Cluster& cluster,
                            const Contest& contest,
                            const Contender& contender) {
  // In multiplications, or the time that they take.
  constexpr double kWorkOfTrial = 1e8;
  constexpr double kFewestRounds = 100;
  const size_t width = contender.make_tasks()[0]->width();
  const double round =
      contest.work_of_round +
      (cluster.links.size() + 6 * cluster.agents.size()) * (16.0 + width);
  return static_cast<uint64_t>(std::clamp<double>(
      kWorkOfTrial / round, kFewestRounds, contest.most_rounds));
}

Trial RunTrial(const config::Cluster& cluster, const Contest& contest,
               const Contender& contender, uint64_t seed, uint64_t rounds) {
  sim::LockStep sim(cluster, contender.make_tasks(),
                    {.seed = seed, .threads = 1});
  Trial trial = {seed, {{0, contest.error(sim)}}, ""};
  while (sim.rounds() < rounds && trial.failure.empty() &&
         trial.readings.back().error > contest.floor) {
    const uint64_t next =
        std::min(sim.rounds() + 1 + sim.rounds() / contest.resolution, rounds);
    while (sim.rounds() < next) sim.Round();
    trial.readings.push_back({next, contest.error(sim)});
    trial.failure = sim.agent(0).task().Read(sim.agent(0).mass()).failure;
  }
  return trial;
}

// Algorithm 1 never reaches the floor under loss, so it runs last, and only as
// long as the others did.
void FillPanel(config::Cluster cluster, const Contest& contest,
               const SweepOptions& options, sim::ThreadTeam& team,
               Panel& panel) {
  const size_t seeds = panel.loss == 0.0 ? 1 : options.seeds;
  panel.series.resize(contest.contenders.size());
  uint64_t longest = 0;
  for (const bool plain : {false, true}) {
    for (size_t k = 0; k < contest.contenders.size(); ++k) {
      const Contender& contender = contest.contenders[k];
      if ((contender.algorithm == Algorithm::kPlain) != plain) continue;
      uint64_t rounds = longest;
      if (!plain) {
        rounds = options.rounds
                     ? *options.rounds
                     : RoundsForContender(cluster, contest, contender);
      }
      cluster.protocol.algorithm = contender.algorithm;
      cluster.protocol.mixing = contender.mixing;
      Series& series = panel.series[k];
      series = {contender.name, contender.title, std::vector<Trial>(seeds)};
      team.Run(seeds, [&](size_t begin, size_t end) {
        for (size_t s = begin; s < end; ++s) {
          series.trials[s] = RunTrial(cluster, contest, contender,
                                      cluster.faults->seed + s, rounds);
        }
      });
      longest = std::max(longest, series.Spreads().back().round);
    }
  }
}

}  // namespace

std::vector<Series::Spread> Series::Spreads() const {
  const Trial& longest = *std::ranges::max_element(
      trials, {}, [](const Trial& trial) { return trial.readings.size(); });
  std::vector<Spread> spreads;
  std::vector<double> errors(trials.size());
  for (size_t k = 0; k < longest.readings.size(); ++k) {
    std::ranges::transform(trials, errors.begin(), [k](const Trial& trial) {
      return trial.readings[std::min(k, trial.readings.size() - 1)].error;
    });
    std::ranges::sort(errors);
    spreads.push_back({longest.readings[k].round, errors.front(),
                       std::midpoint(errors[(errors.size() - 1) / 2],
                                     errors[errors.size() / 2]),
                       errors.back()});
  }
  return spreads;
}

std::optional<uint64_t> Series::RoundsTo(double goal) const {
  std::optional<uint64_t> since;
  for (const Spread& spread : Spreads()) {
    if (spread.median > goal) {
      since.reset();
    } else if (!since) {
      since = spread.round;
    }
  }
  return since;
}

std::vector<Panel> Sweep(const config::Cluster& cluster, const Contest& contest,
                         const SweepOptions& options) {
  sim::ThreadTeam team(std::clamp<size_t>(std::thread::hardware_concurrency(),
                                          1, options.seeds));
  std::vector<Panel> panels = EmptyPanels(cluster, options);
  for (Panel& panel : panels) {
    FillPanel(ClusterOfPanel(cluster, panel), contest, options, team, panel);
  }
  return panels;
}

}  // namespace pushsum::analysis
