// The paper's Algorithms 1 to 3 and their matrices, claim by claim, on the real
// agents. Tests of the suite AsPrinted are counterexamples; see docs/paper.md.

#include <cmath>

#include "analysis/matrix_run.h"
#include "core/topologies.h"
#include "tests/analysis/support.h"

namespace pushsum::analysis {
namespace {

constexpr double kRounding = 1e-13;

// The paper's d + 1.
double PartsOf(const config::Cluster& cluster, uint32_t agent) {
  return 1.0 + std::ranges::count(cluster.links, agent, &Link::from);
}

// Equation (13), line by line.
Matrix PrintedMatrix(const config::Cluster& cluster,
                     const std::vector<bool>& b) {
  const size_t n = cluster.agents.size();
  const auto d = [&](uint32_t i) { return PartsOf(cluster, i); };
  Matrix m = Matrix::Zero(n + b.size(), n + b.size());
  for (uint32_t i = 0; i < n; ++i) m(i, i) = 1 / (d(i) * d(i));
  for (size_t ji = 0; ji < b.size(); ++ji) {
    const auto [j, i] = cluster.links[ji];
    m(j, i) = b[ji] / (d(i) * d(j));
    m(n + ji, i) = b[ji] / d(i);
    m(j, n + ji) = 1 / (d(j) * d(j)) + (1 - b[ji]) / d(j);
    for (size_t kj = 0; kj < b.size(); ++kj) {
      if (cluster.links[kj].to != j) continue;
      const uint32_t k = cluster.links[kj].from;
      m(k, n + ji) = b[kj] / (d(k) * d(j));
      m(n + kj, n + ji) = b[kj] / d(j);
    }
    m(n + ji, n + ji) = 1 - b[ji];
  }
  return m;
}

// The sum over agents j of y_j Psi(j, node), and the same for the weights.
std::pair<double, double> MassAt(const config::Cluster& cluster,
                                 const Matrix& psi, size_t node) {
  std::pair<double, double> mass;
  for (size_t j = 0; j < cluster.agents.size(); ++j) {
    mass.first += cluster.agents[j].input[0] * psi(j, node);
    mass.second += psi(j, node);
  }
  return mass;
}

double RhoTilde(const sim::LockStep& sim, Link link) {
  const auto& senders = sim.agent(link.to).options().senders;
  const size_t index =
      std::ranges::find(senders, std::to_string(link.from)) - senders.begin();
  return sim.agent(link.to).mass().received(index).high.back();
}

double TotalWeightAfter(const config::Cluster& cluster, int rounds) {
  sim::LockStep sim(cluster, TasksOf(cluster));
  while (rounds-- > 0) sim.Round();
  double total = 0;
  for (size_t i = 0; i < sim.size(); ++i) total += sim.agent(i).mass().w();
  return total;
}

TEST(Algorithm1, PreservesMassOnlyWithoutLoss) {
  ForSomeClusters(20, 1, [](config::Cluster cluster) {
    const double n = cluster.agents.size();
    cluster.protocol.algorithm = Algorithm::kPlain;
    cluster.faults.reset();
    EXPECT_NEAR(TotalWeightAfter(cluster, 20), n, kRounding);
    cluster.faults.emplace().links[cluster.links[0]].pattern = "01";
    EXPECT_LT(TotalWeightAfter(cluster, 20), n - 0.1);
  });
}

// Equation (5).
TEST(Algorithm2, ADeliveryBringsEveryShareSinceTheLast) {
  ForSomeClusters(20, 1, [](config::Cluster cluster) {
    cluster.protocol.algorithm = Algorithm::kRobust;
    sim::LockStep sim(cluster, TasksOf(cluster));
    const Link link = cluster.links[0];
    double owed = 0;
    for (int t = 1; t <= 20; ++t) {
      owed += sim.agent(link.from).mass().w() / PartsOf(cluster, link.from);
      const double before = RhoTilde(sim, link);
      sim.Round();
      EXPECT_NEAR(RhoTilde(sim, link) - before,
                  sim.delivered(link) ? std::exchange(owed, 0) : 0, kRounding);
    }
  });
}

TEST(AugmentedGraph, HasANodeOnEachLinkAndKeepsTheLink) {
  const std::vector<Link> expected = {{0, 1}, {1, 0}, {0, 2},
                                      {2, 1}, {1, 3}, {3, 0}};
  EXPECT_EQ(AugmentedEdges(2, RingLinks(2)), expected);
}

TEST(MatrixForm, IsAsPrintedAndRowStochastic) {
  ForSomeClusters(40, 1, [](const config::Cluster& cluster) {
    MatrixRun run(cluster, TasksOf(cluster));
    for (int t = 1; t <= 4; ++t) {
      run.Round();
      const Matrix m = run.m();
      EXPECT_LT((m - PrintedMatrix(cluster, run.delivered())).norm(), 1e-15);
      EXPECT_GE(m.minCoeff(), 0);
      EXPECT_LT((m.rowwise().sum().array() - 1).abs().maxCoeff(), 1e-15);
    }
  });
}

// Equations (14) and (15), for the agents and, by (8), for the links.
TEST(MatrixForm, ReproducesAlgorithm3) {
  ForSomeClusters(40, 1, [](const config::Cluster& cluster) {
    MatrixRun run(cluster, TasksOf(cluster));
    const sim::LockStep& sim = run.sim();
    for (int t = 1; t <= 15; ++t) {
      run.Round();
      for (size_t i = 0; i < sim.size(); ++i) {
        const auto [z, w] = MassAt(cluster, run.psi(), i);
        EXPECT_NEAR(sim.agent(i).mass().z(0), z, kRounding);
        EXPECT_NEAR(sim.agent(i).mass().w(), w, kRounding);
      }
      for (size_t k = 0; k < cluster.links.size(); ++k) {
        const Link link = cluster.links[k];
        // The sums already hold the first share of the next round.
        const PushSum& sender = sim.agent(link.from).mass();
        const double held = sender.sums().high.back() -
                            sender.w() / PartsOf(cluster, link.from) -
                            RhoTilde(sim, link);
        EXPECT_NEAR(held, MassAt(cluster, run.psi(), sim.size() + k).second,
                    kRounding);
        EXPECT_GT(held, kRounding) << "the second share keeps links filled";
      }
      EXPECT_LT(run.Mismatch(), kRounding);
    }
  });
}

TEST(MatrixForm, MismatchShowsAnotherAlgorithm) {
  config::Cluster cluster = TwoAgents(1, 3);
  cluster.protocol.algorithm = Algorithm::kRobust;
  MatrixRun run(cluster, TasksOf(cluster));
  run.Round();
  EXPECT_GT(run.Mismatch(), 0.1);
}

// Algorithm 2 has no second share: what arrives stays with the agent.
Matrix Algorithm2Round(const config::Cluster& cluster,
                       const sim::LockStep& sim) {
  const size_t n = sim.size();
  Matrix m = Matrix::Zero(n + cluster.links.size(), n + cluster.links.size());
  for (uint32_t i = 0; i < n; ++i) m(i, i) = 1 / PartsOf(cluster, i);
  for (size_t k = 0; k < cluster.links.size(); ++k) {
    const Link link = cluster.links[k];
    const size_t next = sim.delivered(link) ? link.to : n + k;
    m(link.from, next) = 1 / PartsOf(cluster, link.from);
    m(n + k, next) = 1;
  }
  return m;
}

Matrix Algorithm2Product(config::Cluster cluster, int rounds) {
  cluster.protocol.algorithm = Algorithm::kRobust;
  sim::LockStep sim(cluster, TasksOf(cluster));
  const size_t nodes = sim.size() + cluster.links.size();
  Matrix psi = Matrix::Identity(nodes, nodes);
  while (rounds-- > 0) {
    sim.Round();
    Propagate(psi, Algorithm2Round(cluster, sim).sparseView());
  }
  for (size_t i = 0; i < sim.size(); ++i) {
    EXPECT_NEAR(sim.agent(i).mass().z(0), MassAt(cluster, psi, i).first,
                kRounding);
  }
  return psi;
}

TEST(AsPrinted, Algorithm2sProductDoesApproachRankOne) {
  // Without loss it is there after two rounds, with columns of zeros that rule
  // out Lemma 1.
  const Matrix limit = Eigen::RowVector4d(0.5, 0.5, 0, 0).replicate(4, 1);
  EXPECT_TRUE(Algorithm2Product(TwoAgents(1, 3), 2) == limit);
  EXPECT_TRUE(Algorithm2Product(TwoAgents(1, 3), 3) == limit);
  ForSomeClusters(10, 1, [](const config::Cluster& cluster) {
    EXPECT_LT(Delta(Algorithm2Product(cluster, 200)), 1e-6);
  });
}

TEST(AsPrinted, Algorithm3sProductHasNoLimitUnderLossEither) {
  config::Cluster cluster = TwoAgents(1, 3);
  cluster.faults.emplace().general.pattern = "01";
  MatrixRun run(cluster, TasksOf(cluster));
  for (int t = 1; t <= 600; ++t) run.Round();
  const Matrix before = run.psi();
  run.Round();
  EXPECT_LT(Delta(run.psi()), kRounding);
  EXPECT_NEAR(before(0, 0), 1 / 4.0, kRounding);
  EXPECT_NEAR(run.psi()(0, 0), 1 / 16.0, kRounding);
}

}  // namespace
}  // namespace pushsum::analysis
