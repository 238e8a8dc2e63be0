#include "analysis/theory.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <utility>

#include "analysis/averaging.h"
#include "analysis/matrix_run.h"
#include "analysis/needs.h"
#include "analysis/optimum.h"
#include "analysis/starvation.h"
#include "config/file/topology_section.h"
#include "config/task/make_task.h"
#include "config/text/errors.h"
#include "core/average.h"
#include "core/status_macros.h"

namespace pushsum::analysis {
namespace {

// In multiplications: some seconds by default, and some minutes on request.
constexpr double kUsualMatrixWork = 6e9;
constexpr double kMostMatrixWork = 5e11;

double WorkOfMatrixRound(const config::Cluster& cluster) {
  const size_t agents = cluster.agents.size();
  const Adjacency out = Adjacency::Out(agents, cluster.links);
  size_t entries = agents + cluster.links.size();
  for (const Link& link : cluster.links) {
    entries += 2 * (out[link.to].size() + 1);
  }
  constexpr size_t kWorkOfMakingAnEntry = 100;
  return static_cast<double>(
      entries * (agents + cluster.links.size() + kWorkOfMakingAnEntry));
}

absl::Status CheckSizeForMatrices(const config::Cluster& cluster,
                                  const TheoryOptions& options) {
  const size_t nodes = cluster.agents.size() + cluster.links.size();
  if (nodes > kMostAugmentedNodes) {
    return config::Place{cluster.path}.Error(
        "the augmented graph has ", nodes,
        " nodes (agents plus links), and analyze takes at most ",
        kMostAugmentedNodes,
        "; use a smaller cluster of the same kind, or `pushsum check` and "
        "`pushsum sim`, which need no matrices");
  }
  const auto most =
      static_cast<uint64_t>(kMostMatrixWork / WorkOfMatrixRound(cluster));
  if (options.rounds && (options.rounds == 0U || options.rounds > most)) {
    return config::Invalid("--rounds is ", *options.rounds, "; write 1 to ",
                           most, " for a graph of this size");
  }
  return absl::OkStatus();
}

void ImposePapersModel(config::Cluster& cluster, Theory& theory) {
  cluster.protocol.membership = MembershipMode::kFixed;
  if (std::exchange(cluster.protocol.mixing, MixingKind::kGossip) !=
      MixingKind::kGossip) {
    theory.notes.emplace_back(
        "the theory is that of gossip, so it runs in place of the file's tree; "
        "`pushsum check` forecasts both");
  }
  if (std::exchange(cluster.protocol.algorithm, Algorithm::kConvergent) !=
      Algorithm::kConvergent) {
    theory.notes.emplace_back(
        "the theory is that of Algorithm 3, so it runs in place of the file's");
  }
  if (!cluster.faults) return;
  bool delayed = false;
  const auto undelay = [&](Faults& faults) {
    delayed |= std::exchange(faults.delay, std::nullopt) > Duration(0);
    delayed |= std::exchange(faults.jitter, std::nullopt) > Duration(0);
  };
  undelay(cluster.faults->general);
  for (auto& [link, faults] : cluster.faults->links) undelay(faults);
  if (delayed) {
    theory.notes.emplace_back(
        "delay and jitter are left out, as the paper has none");
  }
  const auto dead = std::ranges::find_if(cluster.links, [&](Link link) {
    return DeliveryShare(cluster.faults->For(link)) == 0;
  });
  if (dead == cluster.links.end()) return;
  theory.notes.push_back(config::Concat(
      config::LinkText(cluster, *dead),
      " never delivers, so B grows with the run and the theorems promise "
      "nothing; here no agent gives up on a link"));
}

Entries EntriesOf(const Matrix& matrix) {
  Entries entries;
  for (const auto& row : matrix.rowwise()) {
    entries.emplace_back(row.begin(), row.end());
  }
  return entries;
}

Checkpoint CheckpointOf(const MatrixRun& run, double error, bool matrices) {
  Checkpoint point;
  point.round = run.sim().rounds();
  point.delta = Delta(run.psi());
  point.lambda = Lambda(run.psi());
  point.least_entry = run.psi().minCoeff();
  point.error = error;
  for (size_t k = 0; k < run.delivered().size(); ++k) {
    if (!run.delivered()[k]) point.lost.push_back(k);
  }
  if (matrices) {
    point.m = EntriesOf(run.m());
    point.psi = EntriesOf(run.psi());
  }
  return point;
}

// Runs the rounds, or fewer if the default and `arrived` says so.
void RunBesideMatrices(MatrixRun& run, uint64_t default_rounds,
                       const TheoryOptions& options,
                       const std::function<double()>& error,
                       const std::function<bool()>& arrived, Theory& theory) {
  const sim::LockStep& sim = run.sim();
  for (bool last = false; !last;) {
    run.Round();
    for (size_t i = 0; i < sim.size() && !theory.floor_round; ++i) {
      if (sim.agent(i).mass().starved()) theory.floor_round = sim.rounds();
    }
    if (!theory.floor_round) {
      theory.mismatch = std::max(theory.mismatch, run.Mismatch());
    }
    last = (arrived() && !options.rounds) ||
           sim.rounds() >= options.rounds.value_or(default_rounds);
    if (last || std::has_single_bit(sim.rounds())) {
      theory.checkpoints.push_back(
          CheckpointOf(run, error(), options.matrices));
    }
  }
  theory.b = run.b();
  if (!theory.floor_round) return;
  theory.notes.push_back(config::Concat(
      "in round ", *theory.floor_round,
      " an agent fell under the weight floor and held back a share, which the "
      "paper's never do; from then on Psi is the paper's and the error is the "
      "agents', and no bound is given"));
}

uint64_t AffordableRounds(double work_of_round, double most) {
  return static_cast<uint64_t>(
      std::clamp(kUsualMatrixWork / work_of_round, 1.0, most));
}

// The Euclidean norm of a vector given by coordinate, safe from overflow.
double LengthOf(size_t size, const std::function<double(size_t)>& coordinate) {
  double length = 0;
  for (size_t c = 0; c < size; ++c) length = std::hypot(length, coordinate(c));
  return length;
}

absl::Status AnalyzeAverage(const config::Cluster& cluster,
                            const TheoryOptions& options, Theory& theory) {
  config::Cluster unweighted = cluster;
  bool weighted = false;
  for (auto& agent : unweighted.agents) {
    weighted |= std::exchange(agent.weight, 1) != 1;
  }
  PUSHSUM_ASSIGN_OR_RETURN(const auto averaging, Averaging::Of(unweighted));
  if (averaging.stand_in()) {
    theory.notes.emplace_back("the inputs are stand-ins, 1 to n");
  } else if (weighted) {
    theory.notes.emplace_back("every `weight` is 1, as the paper has none");
  }
  if (averaging.shortened()) {
    theory.notes.push_back(config::Concat("the inputs are cut to their first ",
                                          Averaging::kMostCoordinates,
                                          " coordinates"));
  }

  MatrixRun run(cluster, averaging.MakeTasks(), options.seed);
  const sim::LockStep& sim = run.sim();
  const std::vector<double>& mean = averaging.mean();
  for (size_t i = 0; i < sim.size(); ++i) {
    const std::span<const double> y = sim.agent(i).task().input();
    theory.sum_of_norms += LengthOf(y.size(), [&](size_t c) { return y[c]; });
  }
  theory.target_error =
      averaging.tolerance() *
      std::max(LengthOf(mean.size(), [&](size_t c) { return mean[c]; }),
               Average::kFloorShare * theory.sum_of_norms / sim.size());

  const auto error = [&] {
    double worst = 0;
    for (size_t i = 0; i < sim.size(); ++i) {
      worst = std::max(worst, LengthOf(mean.size(), [&](size_t c) {
                         return sim.agent(i).mass().ratio(c) - mean[c];
                       }));
    }
    return worst;
  };
  const double first_error = error();
  const auto arrived = [&] {
    if (theory.rounds_to_target) return true;
    const double now = error();
    if (now <= theory.target_error) theory.rounds_to_target = sim.rounds();
    if (now > 0 && now < first_error) {
      theory.rounds_per_digit = sim.rounds() / std::log10(first_error / now);
    }

    return theory.rounds_to_target.has_value();
  };
  RunBesideMatrices(run, AffordableRounds(WorkOfMatrixRound(cluster), 1e5),
                    options, error, arrived, theory);
  return absl::OkStatus();
}

absl::Status AnalyzeDualAveraging(const config::Cluster& cluster,
                                  const TheoryOptions& options,
                                  Theory& theory) {
  if (cluster.task.method != config::Method::kDualAveraging) {
    theory.notes.emplace_back(
        "Theorem 2 is about dual averaging, so it runs in place of the file's "
        "method");
  }
  if (!cluster.task.regularizer.set.compact()) {
    theory.notes.emplace_back(
        "the file gives no set, so X is one that must hold the solution; each "
        "agent works it out during the first rounds");
  }
  PUSHSUM_ASSIGN_OR_RETURN(const Problem problem, Problem::Of(cluster));
  const Optimum optimum = FindOptimum(problem);
  theory.optimum = optimum.value;
  MatrixRun run(
      cluster,
      problem.MakeTasks(config::Method::kDualAveraging, theory.constants->step),
      options.seed);
  RunBesideMatrices(
      run,
      AffordableRounds(WorkOfMatrixRound(cluster) + 8 * problem.work(), 2000),
      options, [&] { return WorstGap(problem, optimum, run.sim()); },
      [] { return false; }, theory);
  return absl::OkStatus();
}

}  // namespace

std::optional<double> Theory::LogBound(const Bounds& bounds,
                                       uint64_t round) const {
  if (floor_round && round >= *floor_round) return std::nullopt;
  if (!constants) return bounds.AverageError(sum_of_norms, round);
  if (round < bounds.window()) return std::nullopt;
  return bounds.ObjectiveGap(*constants, round);
}

absl::StatusOr<Theory> Analyze(config::Cluster cluster,
                               const TheoryOptions& options) {
  PUSHSUM_RETURN_IF_ERROR(CheckSizeForMatrices(cluster, options));
  PUSHSUM_RETURN_IF_ERROR(config::CheckRunsAlone(cluster));
  PUSHSUM_ASSIGN_OR_RETURN(const auto needs, SurveyWhatIsHere(cluster));
  Theory theory;
  theory.augmented_edges = AugmentedEdges(cluster.agents.size(), cluster.links);
  ImposePapersModel(cluster, theory);
  if (cluster.task.kind == config::TaskKind::kMinimize) {
    const auto constants =
        needs.empty() ? ConstantsFor(cluster)
                      : config::Invalid("not every agent's data is here");
    if (constants.ok()) {
      theory.constants = *constants;
      PUSHSUM_RETURN_IF_ERROR(AnalyzeDualAveraging(cluster, options, theory));
      return theory;
    }
    theory.notes.push_back(config::Concat("Theorem 2 is left out: ",
                                          constants.status().message()));
  }
  PUSHSUM_RETURN_IF_ERROR(AnalyzeAverage(cluster, options, theory));
  return theory;
}

}  // namespace pushsum::analysis
