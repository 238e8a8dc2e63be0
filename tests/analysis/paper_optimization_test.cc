// The paper's Section 4 and its proofs, claim by claim, on the real agents.
// Tests of the suite AsPrinted are counterexamples; see docs/paper.md.

#include <cmath>

#include "analysis/matrix_run.h"
#include "core/optimize/dual_averaging.h"
#include "core/topologies.h"
#include "tests/analysis/support.h"

namespace pushsum::analysis {
namespace {

// A run of Algorithm 4 with h_i(x) = |x - input_i|, so L = 1, on X = [-3, 3].
// Vectors go by round, from 0, and then by agent.
class Rpsda {
 public:
  Rpsda(config::Cluster cluster, double step, int rounds) : step_(step) {
    for (const auto& agent : cluster.agents) points_.push_back(agent.input[0]);
    cluster.task.kind = config::TaskKind::kMinimize;
    cluster.task.method = config::Method::kDualAveraging;
    cluster.task.source = config::CostSource::kDistance;
    cluster.task.regularizer.set = {FeasibleSet::Kind::kBall, 3};
    cluster.task.step = step;
    MatrixRun run(cluster, TasksOf(cluster));
    Record(run);
    while (rounds-- > 0) {
      run.Round();
      Record(run);
    }
  }

  size_t n() const { return points_.size(); }
  double Alpha(int t) const { return step_ / std::sqrt(std::max(t, 1)); }
  double Project(double dual, int t) const {
    return std::clamp(-Alpha(t) * dual, -3.0, 3.0);
  }

  double H(double at) const {
    double sum = 0;
    for (double point : points_) sum += std::abs(at - point);
    return sum / n();
  }
  double Optimum() const {  // A median.
    return std::ranges::min(points_, {}, [&](double at) { return H(at); });
  }

  double G(int t, size_t i) const { return x[t][i] > points_[i] ? 1 : -1; }
  double MeanG(int t) const {
    double sum = 0;
    for (size_t i = 0; i < n(); ++i) sum += G(t, i);
    return sum / n();
  }
  // The right-hand side of (21).
  double ZBar(int t) const {
    double sum = 0;
    for (int r = 0; r < t; ++r) sum += MeanG(r);
    return sum;
  }
  double MixingError(int t, size_t i) const {
    return std::abs(ZBar(t) - z[t][i] / w[t][i]);
  }

  // The sum over r < t and j of g_j[r] Psi(r + lag, t), by node. M[0], which
  // the paper does not define, counts as the identity.
  Matrix Spread(int t, int lag) const {
    Matrix sum = Matrix::Zero(1, m[1].cols());
    for (int r = 0; r < t; ++r) {
      Matrix row = Matrix::Zero(1, sum.cols());
      for (size_t j = 0; j < n(); ++j) row(0, j) = G(r, j);
      for (int s = std::max(r + lag, 1); s <= t; ++s) Propagate(row, m[s]);
      sum += row;
    }
    return sum;
  }

  // The left-hand side of (28).
  double Regret(int rounds, double best) const {
    double sum = 0;
    for (int t = 1; t <= rounds; ++t) {
      sum += MeanG(t) * (Project(ZBar(t), t - 1) - best);
    }
    return sum;
  }

  std::vector<std::vector<double>> z, w, x, running_average;
  std::vector<SparseMatrix> m;

 private:
  void Record(const MatrixRun& run) {
    for (auto* table : {&z, &w, &x, &running_average}) table->emplace_back(n());
    m.push_back(run.m());
    for (size_t i = 0; i < n(); ++i) {
      const Agent& agent = run.sim().agent(i);
      z.back()[i] = agent.mass().z(0);
      w.back()[i] = agent.mass().w();
      x.back()[i] = agent.task().Read(agent.mass()).iterate[0];
      agent.task().Estimate(agent.mass(), 0, {&running_average.back()[i], 1});
    }
  }

  double step_;
  std::vector<double> points_;
};

TEST(Algorithm4, ProjectsItsRatioAndAveragesItsIterates) {
  ForSomeClusters(20, 1, [](const config::Cluster& cluster) {
    const Rpsda run(cluster, 0.7, 30);
    for (size_t i = 0; i < run.n(); ++i) {
      double sum = 0;
      for (int t = 1; t <= 30; ++t) {
        EXPECT_NEAR(run.x[t][i], run.Project(run.z[t][i] / run.w[t][i], t - 1),
                    1e-12);
        sum += run.x[t][i];
        EXPECT_NEAR(run.running_average[t][i], sum / t, 1e-12);
      }
    }
  });
}

TEST(Algorithm4, SpreadsSubgradientRByPsiFromRPlus2AndLosesNone) {
  ForSomeClusters(20, 1, [](const config::Cluster& cluster) {
    const Rpsda run(cluster, 0.7, 10);
    for (const int t : {1, 2, 5, 10}) {
      const Matrix z = run.Spread(t, 2);
      for (size_t i = 0; i < run.n(); ++i) {
        EXPECT_NEAR(run.z[t][i], z(0, i), 1e-13);
      }
      EXPECT_NEAR(z.sum() / run.n(), run.ZBar(t), 1e-13);  // Equation (21).
    }
  });
}

TEST(AsPrinted, TheFormulaForZStartsItsProductTwoRoundsEarly) {
  const Rpsda run(TwoAgents(-2, -2), 0.1, 1);
  EXPECT_EQ(run.z[1][0], 1);
  EXPECT_EQ(run.Spread(1, 0)(0, 0), 0.5);
}

TEST(AsPrinted, ZBarLeavesOutWhatTheLinksHold) {
  const Rpsda run(TwoAgents(-2, -2), 0.1, 2);
  EXPECT_EQ((run.z[2][0] + run.z[2][1]) / 2, 1.5);
  EXPECT_EQ(run.ZBar(2), 2);
}

TEST(AsPrinted, Equation28LeavesOutTheFirstSubgradient) {
  const Rpsda run(TwoAgents(0.01, 0.01), 1, 1);
  EXPECT_DOUBLE_EQ(run.Regret(1, 0.01), 0.99);
  EXPECT_GT(run.Regret(1, 0.01),
            run.Alpha(0) / 2 + (0.01 * 0.01 / 2) / run.Alpha(1));
}

TEST(Lemma3, HoldsAndSoDoes28WithTheFirstSubgradient) {
  ForSomeClusters(30, 1, [](const config::Cluster& cluster) {
    const Rpsda run(cluster, std::pow(4.0, cluster.faults->seed % 4) / 16, 30);
    const double best = run.Optimum();
    double steps = 0;
    std::vector<double> drift(run.n());
    for (int t = 1; t <= 30; ++t) {
      steps += run.Alpha(t - 1);
      double mean_drift = 0;
      for (size_t i = 0; i < run.n(); ++i) {
        drift[i] += run.Alpha(t - 1) * run.MixingError(t, i);
        mean_drift += drift[i] / run.n();
      }
      EXPECT_LE(run.Regret(t, best),
                (run.Alpha(0) + steps) / 2 + best * best / 2 / run.Alpha(t));
      EXPECT_LE(steps, run.Alpha(0) * (2 * std::sqrt(t) + 1));  // (31).
      // The lemma is stated for any point of X.
      for (const double other : {best, -3.0, 0.0, 1.0}) {
        const double psi = other * other / 2;
        for (size_t j = 0; j < run.n(); ++j) {
          EXPECT_LE(
              run.H(run.running_average[t][j]) - run.H(other),
              (steps + psi / run.Alpha(t) + 2 * mean_drift + drift[j]) / t);
        }
      }
    }
  });
}

// Both are stated from round nB + 1 on, but the theorem's proof uses the lemma
// from round 1.
TEST(Lemma4AndTheorem2, HoldInEveryRound) {
  ForSomeClusters(20, 1, [](const config::Cluster& cluster) {
    const Rpsda run(cluster, 0.5, 60);
    const Bounds bounds(run.n(), cluster.links,
                        *cluster.faults->general.max_gap);
    const double radius = std::abs(run.Optimum()) / std::sqrt(2);
    for (int t = 1; t <= 60; ++t) {
      for (size_t i = 0; i < run.n(); ++i) {
        EXPECT_LE(run.MixingError(t, i), std::pow(10, bounds.MixingError(1)));
        EXPECT_LE(run.H(run.running_average[t][i]) - run.H(run.Optimum()),
                  std::pow(10, bounds.ObjectiveGap({1, radius, 0.5}, t)));
      }
    }
  });
}

TEST(Lemma4AndTheorem2, LogarithmsMatchThePrintedFormulas) {
  constexpr double kL = 3, kR = 50, kA = 0.01, kT = 400;
  for (const uint64_t b : {1, 2, 4}) {
    const double window = 2.0 * b + 1;
    const double least = std::pow(0.25, window);
    const double gamma = 1 - least;
    const double mixing = kL / (least * (1 - std::pow(gamma, 1 / window)) *
                                std::pow(gamma, (window - 1) / window));
    const double gap = 2 * kL * kL * kA / kT * 41 + kR * kR / (kA * 20) +
                       3 * kL * kA * mixing * 41 / kT;
    const Bounds bounds(2, RingLinks(2), b);
    EXPECT_NEAR(bounds.MixingError(kL), std::log10(mixing), 1e-9);
    EXPECT_NEAR(bounds.ObjectiveGap({kL, kR, kA}, 400), std::log10(gap), 1e-9);
  }
  // Here gamma rounds to 1, and 1 - gamma^(1/41) is 2^-164 / 41.
  EXPECT_NEAR(Bounds(8, ExponentialLinks(8), 5).MixingError(1),
              std::log10(41 * 0x1p328), 1e-12);
}

TEST(Theorem2, TheGapFallsLikeOneOverRootT) {
  config::Cluster cluster = ClusterOn(3, RingLinks(3));
  cluster.agents[0].input = {-1};
  cluster.faults.emplace().general.loss = 0.3;
  cluster.faults->general.max_gap = 3;
  const Rpsda run(cluster, 0.5, 16384);
  const auto gap = [&](int t) {
    return run.H(run.running_average[t][0]) - run.H(1);
  };
  EXPECT_LT(gap(16384), 1.5 * gap(1024) / 4);
}

// h(x) = x on [0, 1], where any slope under 1 is a subgradient at 0.
class SteepAtTheEdge final : public Cost {
 public:
  absl::StatusOr<double> Evaluate(std::span<const double> x,
                                  std::span<double> subgradient) override {
    subgradient[0] = x[0] == 0 ? -1e9 : 1;
    return x[0];
  }
};

TEST(AsPrinted, Theorem2NeedsSubgradientsNoLongerThanL) {
  OptimizerOptions options;
  options.regularizer.set = {FeasibleSet::Kind::kBox, 0, 0, 1};
  options.step = 1e-6;
  std::vector<std::unique_ptr<Task>> tasks(2);
  for (auto& task : tasks) {
    task = std::make_unique<DualAveraging>(std::make_shared<SteepAtTheEdge>(),
                                           options);
  }
  sim::LockStep sim(TwoAgents(0, 0), std::move(tasks));
  for (int t = 1; t <= 3; ++t) sim.Round();
  double gap = 0;
  sim.agent(0).task().Estimate(sim.agent(0).mass(), 0, {&gap, 1});
  EXPECT_EQ(gap, 1);
  const Bounds bounds(2, RingLinks(2), 1);
  EXPECT_NEAR(std::pow(10, bounds.ObjectiveGap({1, 0, 1e-6}, 3)), 0.055, 1e-3);
}

}  // namespace
}  // namespace pushsum::analysis
