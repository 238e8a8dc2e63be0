// The methods on problems whose answers are known in closed form, with lossy,
// slow links and three agents that tick at a third of the others' rate.

#include <cmath>

#include "absl/strings/str_format.h"
#include "analysis/problem.h"
#include "sim/lockstep.h"
#include "tests/core/optimize/support.h"

namespace pushsum {
namespace {

using config::Repeated;

constexpr FleetOptions kRough = {.loss = 0.3, .slow = 3, .most_delay = 3};

// Each feature stands alone, so the mean squared loss is |x - m|^2 / 6 and a
// constant, for the mean targets m = (3, -1.5, 0.25).
const char kAxisRows[] =
    "1 1:1\n3 1:1\n5 1:1\n-4 2:1\n-1.5 2:1\n1 2:1\n-1 3:1\n0.25 3:1\n1.5 3:1\n";

// The odds of class 1 are 3 : 1 with the feature and 1 : 2 without.
std::string OddsRows() {
  return Repeated("1 1:1\n", 6) + Repeated("0 1:1\n", 2) +
         Repeated("1 1:0\n", 2) + Repeated("0 1:0\n", 4);
}

class SmoothMethod : public OptimizeTest,
                     public ::testing::WithParamInterface<const char*> {
 protected:
  void Expect(const std::string& rows, const std::string& keys,
              const Doubles& answer,
              const std::string& topology = "exponential") {
    SCOPED_TRACE(keys);
    Fleet fleet = LaunchOnRows(rows, keys + ", algorithm: " + GetParam(),
                               kRough, topology);
    ExpectAnswer(fleet, answer, 3e-8);
    const double objective = analysis::Problem::Of(cluster_)->Objective(answer);
    for (const Report& report : fleet.Reports()) {
      EXPECT_NEAR(report.readout.objective.value(), objective, 1e-6);
      EXPECT_LE(report.readout.optimality.value(), 1e-8);
      estimate_ = report.estimate;
    }
  }

  Doubles estimate_;
};

INSTANTIATE_TEST_SUITE_P(Both, SmoothMethod,
                         ::testing::Values("newton", "gradient-tracking"));

TEST_P(SmoothMethod, SolvesRidgeAndBoundedLeastSquares) {
  Expect(kAxisRows, "cost: {loss: squared, l2: 0.5}", {1.2, -0.6, 0.1});
  Expect(kAxisRows, "cost: squared, set: {box: [-1, 2]}", {2, -1, 0.25});
  const double length = std::sqrt(9 + 2.25 + 0.0625);
  Expect(kAxisRows, "cost: squared, set: {ball: 1}",
         {3 / length, -1.5 / length, 0.25 / length});
}

TEST_P(SmoothMethod, LassoZerosAreExact) {
  Expect(kAxisRows, "cost: {loss: squared, l1: 0.1}", {2.7, -1.2, 0});
  EXPECT_EQ(estimate_[2], 0);
}

TEST_P(SmoothMethod, LogisticGivesTheLogOddsEvenOnARing) {
  for (const char* topology : {"exponential", "ring", "star"}) {
    Expect(OddsRows(), "cost: {loss: logistic, intercept: true}",
           {std::log(6), std::log(0.5)}, topology);
  }
}

TEST_P(SmoothMethod, HuberShrugsOffAnOutlier) {
  // The outlier pulls with a force of 1, and the eight others share it.
  Expect(Repeated("2.5 1:0\n", 8) + "900 1:0\n",
         "cost: {loss: huber, l2: 1, intercept: true}", {0, 2.625});
}

TEST_P(SmoothMethod, FeaturesOfVeryDifferentSizesDoNotFoolTheRule) {
  Expect(Repeated("2000 1:1000\n", 4) + Repeated("3e-5 2:1e-5\n", 4),
         "cost: squared", {2, 3});
}

TEST_P(SmoothMethod, AnAnswerOfZeroIsReached) {
  Expect(Repeated("-1 1:1\n1 1:1\n", 4), "cost: squared", {0});
}

TEST_P(SmoothMethod, RestsOnceSatisfied) {
  Fleet fleet = LaunchOnRows(
      OddsRows(), std::string("cost: logistic, algorithm: ") + GetParam());
  ExpectAnswer(fleet, {std::log(3)}, 1e-8);
  for (int i = 0; i < 200; ++i) fleet.Tick();
  for (const Report& report : fleet.Reports()) EXPECT_TRUE(report.at_rest);
}

using Methods = OptimizeTest;

TEST_F(Methods, GradientTrackingKeepsToTheSimplexAndTheL1Ball) {
  Fleet simplex = LaunchOnRows(
      kAxisRows, "cost: {loss: squared, l2: 1}, set: simplex", kRough);
  ExpectAnswer(simplex, {0.84375, 0, 0.15625}, 1e-8);
  Fleet ball =
      LaunchOnRows(kAxisRows, "cost: squared, set: {l1-ball: 2.5}", kRough);
  ExpectAnswer(ball, {2, -0.5, 0}, 3e-8);
}

// The targets are x1 - 2 x2 on columns that differ by `difference`.
std::string NearlyDependentRows(double difference) {
  std::string rows;
  for (int r = 1; r <= 16; ++r) {
    const double second = r + (r % 3 - 1) * difference;
    rows += absl::StrFormat("%.17g 1:%d 2:%.17g\n", r - 2 * second, r, second);
  }
  return rows;
}

TEST_F(Methods, IllConditioningGivesTheAnswerOrNoClaim) {
  Fleet newton =
      LaunchOnRows(NearlyDependentRows(0x1p-6), "cost: squared", kRough);
  ExpectAnswer(newton, {1, -2}, 2e-8);
  // A tiny gradient, far from the answer.
  Fleet tracking = LaunchOnRows(NearlyDependentRows(0x1p-12),
                                "cost: squared, algorithm: gradient-tracking");
  EXPECT_EQ(tracking.RunUntil(State::kConverged, 3000).state,
            State::kConverging);
  Fleet hopeless = LaunchOnRows(NearlyDependentRows(0x1p-14), "cost: squared");
  AwaitFailure(hopeless, "too nearly dependent");
}

// Gradient tracking's steps fall to rounding here long before it has moved
// along the direction that tells the columns apart.
TEST_F(Methods, GradientTrackingClaimsNothingWhereItOnlyCreeps) {
  const std::string units = Repeated("1 1:1e9\n1 2:1e-6\n", 4);
  for (const auto& [rows, keys] :
       {std::pair{NearlyDependentRows(0x1p-24), "cost: squared"},
        {NearlyDependentRows(0x1p-24),
         "cost: {loss: squared, intercept: true}"},
        {units, "cost: squared, set: {l1-ball: 1e7}"},
        {units, "cost: squared, step: 1e-18"}}) {
    SCOPED_TRACE(keys);
    Fleet fleet = LaunchOnRows(
        rows, std::string(keys) + ", algorithm: gradient-tracking");
    EXPECT_NE(fleet.RunUntil(State::kConverged, 8000).state, State::kConverged);
  }
}

TEST_F(Methods, ACompactSetProvesTheObjectiveAmongManyMinimizers) {
  Fleet fleet = LaunchOnRows(Repeated("0 1:1 2:1\n1 1:1 2:1\n", 4),
                             "cost: squared, set: {l1-ball: 2}");
  ASSERT_EQ(fleet.RunUntil(State::kConverged, 8000).state, State::kConverged);
  const Doubles x = fleet.Reports()[0].estimate;
  EXPECT_NEAR(x[0] + x[1], 0.5, 1e-8);
}

TEST_F(Methods, NewtonDoesNotDropAColumnThatOnlySeemsDependent) {
  // The targets follow what tells the columns apart.
  std::string rows;
  for (int r = 1; r <= 16; ++r) {
    const int own = r % 3 - 1;
    rows += absl::StrFormat("%d 1:%d 2:%.17g\n", r + own, r, r + own * 0x1p-30);
  }
  Fleet fleet = LaunchOnRows(rows, "cost: squared");
  AwaitFailure(fleet, "too nearly dependent");
}

TEST_F(Methods, NewtonAgreesOnOneOfManyMinimizers) {
  Fleet fleet = LaunchOnRows(NearlyDependentRows(0), "cost: squared", kRough);
  ASSERT_EQ(fleet.RunUntil(State::kConverged, 2000).state, State::kConverged);
  const Doubles x = fleet.Reports()[0].estimate;
  EXPECT_NEAR(x[0] + x[1], -1, 1e-8);
}

TEST_F(Methods, DivergenceIsNeverAnAnswer) {
  Fleet steep = LaunchOnRows(
      kAxisRows, "cost: squared, algorithm: gradient-tracking, step: 1e6");
  EXPECT_FALSE(AwaitFailure(steep, "lower `step`").has_estimate);
  Fleet separable =
      LaunchOnRows(Repeated("1 1:1\n0 1:-2\n", 4), "cost: logistic");
  EXPECT_FALSE(AwaitFailure(separable, "no minimum").has_estimate);
}

TEST_F(Methods, ASpentBudgetKeepsTheEstimateButIsNotConverged) {
  Fleet fleet = LaunchOnRows(
      OddsRows(), "cost: {loss: hinge, l2: 0.1}, rounds: 20", kRough);
  EXPECT_TRUE(AwaitFailure(fleet, "budget of 20 rounds").has_estimate);
  EXPECT_EQ(fleet.RunUntil(State::kConverged, 100).state, State::kStalled);
}

TEST_F(Methods, DualMethodsKeepTheirBoundOnTheGap) {
  const struct {
    std::string rows;
    std::string keys;
    Doubles answer;
  } problems[] = {
      {kAxisRows, "cost: absolute, set: {ball: 5}", {3, -1.5, 0.25}},
      {kAxisRows,
       "cost: {loss: quantile, quantile: 0.8}, set: {box: [-4, 4]}",
       {4, 1, 1.5}},
      {kAxisRows, "cost: {loss: squared, l1: 0.1}", {2.7, -1.2, 0}},
      {OddsRows(), "cost: {loss: hinge, l2: 0.05, intercept: true}", {2, -1}}};
  for (const auto& [rows, keys, answer] : problems) {
    for (const char* method :
         {"dual-tracking, tolerance: 0.01", "dual-averaging, tolerance: 0.2"}) {
      SCOPED_TRACE(keys + " " + method);
      Fleet fleet = LaunchOnRows(rows, keys + ", algorithm: " + method, kRough);
      ASSERT_EQ(fleet.RunUntil(State::kConverged, 100'000).state,
                State::kConverged);
      const auto pooled = analysis::Problem::Of(cluster_).value();
      for (const Report& report : fleet.Reports()) {
        const double gap =
            1 - pooled.Objective(answer) / pooled.Objective(report.estimate);
        EXPECT_GE(gap, -1e-12);
        EXPECT_LE(gap, report.readout.optimality.value());
        EXPECT_LE(report.readout.optimality,
                  config::ToleranceOf(cluster_.task));
      }
    }
  }
}

TEST_F(Methods, DualAveragingCountsSlowAgentsInFull) {
  // By their ticks alone, the slow agents' targets would give -4 / 3.
  Fleet fleet = LaunchOnRows(
      Repeated("-8 1:1\n", 3) + Repeated("0 1:1\n", 5),
      "cost: squared, set: {ball: 5}, algorithm: dual-averaging, step: 0.5",
      {.loss = 0, .slow = 3, .always_share = true});
  for (int i = 0; i < 6000; ++i) fleet.Tick();
  double mean = 0;
  for (const Report& report : fleet.Reports()) mean += report.estimate[0] / 8;
  EXPECT_NEAR(mean, -3, 0.3);
}

TEST_F(Methods, AloneDualAveragingIsTheTextbookLoop) {
  const config::Cluster cluster =
      Survey(
          "agents: [{id: a, input: 1.5}]\n"
          "task: {kind: minimize, algorithm: dual-averaging, cost: distance, "
          "set: {ball: 2}, step: 3}")
          .value();
  sim::LockStep sim(cluster, config::MakeTasks(cluster).value());
  double x = 0;
  double z = 0;
  double sum = 0;
  for (int t = 1; t <= 50; ++t) {
    z += x == 1.5 ? 0 : std::copysign(1, x - 1.5);
    x = std::clamp(-z * 3 / std::sqrt(std::max(t - 1, 1)), -2.0, 2.0);
    sum += x;
    sim.Round();
    const Report report = sim.Reports()[0];
    EXPECT_NEAR(report.readout.iterate.at(0), x, 1e-12);
    EXPECT_NEAR(report.estimate[0], sum / t, 1e-12);
  }
}

}  // namespace
}  // namespace pushsum
