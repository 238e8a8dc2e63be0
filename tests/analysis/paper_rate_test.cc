// The paper's Theorem 1 and its proof, claim by claim, on the real agents.
// Tests of the suite AsPrinted are counterexamples; see docs/paper.md.

#include <cmath>

#include "analysis/matrix_run.h"
#include "core/topologies.h"
#include "tests/analysis/support.h"

namespace pushsum::analysis {
namespace {

Bounds BoundsOf(const config::Cluster& cluster) {
  return {cluster.agents.size(), cluster.links,
          cluster.faults ? *cluster.faults->general.max_gap : 1};
}

TEST(ObservedB, IsOneMoreThanTheLongestSilence) {
  config::Cluster cluster = TwoAgents(1, 3);
  cluster.faults.emplace().links[{0, 1}].pattern = "1010001";
  MatrixRun run(cluster, TasksOf(cluster));
  for (const uint64_t expected : {1, 2, 2, 2, 3, 4, 4, 4}) {
    run.Round();
    EXPECT_EQ(run.b(), expected);
  }
}

Matrix SomeStochasticMatrix(int size, Random& random) {
  Matrix matrix(size, size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) matrix(a, b) = std::pow(random.Uniform(), 4);
    matrix.row(a) /= matrix.row(a).sum();
  }
  return matrix;
}

// Equations (22) and (23).
TEST(Ergodicity, CoefficientsFollowTheirDefinitions) {
  Random random(1);
  for (int size = 1; size <= 8; ++size) {
    const Matrix q = SomeStochasticMatrix(size, random);
    double difference = 0;
    double overlap = 1;
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b < size; ++b) {
        difference = std::max(difference, (q.row(a) - q.row(b)).maxCoeff());
        overlap = std::min(overlap, q.row(a).cwiseMin(q.row(b)).sum());
      }
    }
    EXPECT_DOUBLE_EQ(Delta(q), difference);
    EXPECT_NEAR(Lambda(q), 1 - overlap, 1e-15);
    const Matrix equal_rows = q.row(0).replicate(size, 1);
    EXPECT_EQ(Delta(equal_rows), 0);
    EXPECT_EQ(Lambda(equal_rows), 0);
  }
}

TEST(Proposition1, HajnalsInequality) {
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    const int size = 2 + trial % 5;
    Matrix product = Matrix::Identity(size, size);
    double bound = 1;
    for (int factors = 1; factors <= 5; ++factors) {
      const Matrix q = SomeStochasticMatrix(size, random);
      Propagate(product, q.sparseView());
      bound *= Lambda(q);
      ASSERT_LE(Delta(product), bound + 1e-15) << "trial " << trial;
    }
  }
}

// Over products that start in each of the first rounds.
TEST(Lemmas1And2, BoundEveryEntryAndDelta) {
  ForSomeClusters(30, 1, [](const config::Cluster& cluster) {
    const Bounds bounds = BoundsOf(cluster);
    MatrixRun run(cluster, TasksOf(cluster));
    std::vector<Matrix> psi;
    for (uint64_t t = 1; t <= 2 * bounds.window() + 2; ++t) {
      run.Round();
      if (t <= 3) {
        psi.emplace_back(Matrix::Identity(run.m().rows(), run.m().rows()));
      }
      for (uint64_t r = 1; r <= psi.size(); ++r) {
        Propagate(psi[r - 1], run.m());
        EXPECT_LE(std::log10(Delta(psi[r - 1])),
                  bounds.Delta(t - r + 1) + 1e-15);
        if (t - r + 1 < bounds.window()) continue;
        EXPECT_GE(std::log10(psi[r - 1].minCoeff()), bounds.LeastEntry());
      }
    }
    // The claim that introduces Lemma 1.
    EXPECT_LE(Lambda(psi[0]), 1 - std::pow(bounds.beta(), bounds.window() - 1));
  });
}

// Returns the bound in the last round.
double ExpectTheorem1(const config::Cluster& cluster, uint64_t rounds) {
  const Bounds bounds = BoundsOf(cluster);
  const double n = cluster.agents.size();
  double norms = 0;
  double mean[2] = {};
  for (const auto& agent : cluster.agents) {
    norms += std::hypot(agent.input[0], agent.input[1]);
    for (int c : {0, 1}) mean[c] += agent.input[c] / n;
  }
  sim::LockStep sim(cluster, TasksOf(cluster));
  for (uint64_t t = 0; t <= rounds; ++t, sim.Round()) {
    for (size_t i = 0; i < sim.size(); ++i) {
      const Mass& mass = sim.agent(i).mass();
      EXPECT_LE(std::log10(std::hypot(mass.ratio(0) - mean[0],
                                      mass.ratio(1) - mean[1])),
                bounds.AverageError(norms, t));
    }
  }
  return std::pow(10, bounds.AverageError(norms, rounds));
}

TEST(Theorem1, HoldsWithTheSumOfNorms) {
  ForSomeClusters(30, 2, [](const config::Cluster& cluster) {
    ExpectTheorem1(cluster, 50);
  });
  // Only the smallest graph gets a bound that says much within a test's time.
  config::Cluster pair = TwoAgents(0, 0);
  pair.agents[0].input = {3, 4};
  pair.agents[1].input = {-3, 4};
  const double expected = 10 / (2 / 64.0) * std::pow(63 / 64.0, 1500);
  EXPECT_NEAR(ExpectTheorem1(pair, 4500), expected, 1e-10 * expected);
}

TEST(Theorem1, PromisesItsRoundsInLogarithms) {
  // 320 (63/64)^k is first under 1e-3 at k = 805, and a window is 3 rounds.
  const Bounds pair(2, RingLinks(2), 1);
  EXPECT_NEAR(std::pow(10, pair.RoundsToPromise(10, 1e-3)), 3 * 805, 1e-6);
  // beta^41 = 2^-164, so it takes 41 ln(2^164 / 1e-9) 2^164 rounds.
  const Bounds eight(8, ExponentialLinks(8), 5);
  EXPECT_NEAR(eight.RoundsToPromise(8, 1e-9),
              std::log10(41 * std::log(0x1p164 / 1e-9) * 0x1p164), 1e-12);
  EXPECT_NEAR(eight.RoundsPerDigit(), std::log10(41 * std::log(10) * 0x1p164),
              1e-12);
  // Far beyond a double: beta^(nB+1) = 2^-20002.
  const Bounds ring(1000, RingLinks(1000), 10);
  EXPECT_NEAR(ring.AverageError(1000, 1'000'000), 20002 * std::log10(2), 1e-9);
  EXPECT_TRUE(std::isfinite(ring.ObjectiveGap({1, 1, 1}, 1'000'000)));
}

TEST(AsPrinted, Theorem1BoundsAnErrorByZeroWhenInputsCancel) {
  config::Cluster cluster = TwoAgents(1, -1);
  cluster.faults.emplace().general.pattern = "01";
  sim::LockStep sim(cluster, TasksOf(cluster));
  sim.Round();
  // The mean is 0, and so is the sum of y_k that the bound is a multiple of.
  EXPECT_EQ(sim.agent(0).mass().ratio(0), 1);
}

}  // namespace
}  // namespace pushsum::analysis
