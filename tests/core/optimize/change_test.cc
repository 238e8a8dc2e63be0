// Optimizers while members, inputs and costs come and go.

#include <cmath>

#include "core/optimize/dual_averaging.h"
#include "core/optimize/dual_tracking.h"
#include "core/optimize/gradient_tracking.h"
#include "core/optimize/vectors.h"
#include "tests/core/optimize/support.h"

namespace pushsum {
namespace {

class AnyMethod : public OptimizeTest,
                  public ::testing::WithParamInterface<std::string> {
 protected:
  // The answer is the mean of the members' targets: 3, or without c, 1.
  Fleet LaunchThree() {
    Write("a", "0 1:1\n");
    Write("b", "1 1:1\n2 1:1\n");
    Write("c", "9 1:1\n");
    return Launch(
        "agents: [{id: a, data: a}, {id: b, data: b}, {id: c, data: c}]\n"
        "topology: {kind: complete, give-up: 1s}\n"
        "task: {kind: minimize, cost: squared, set: {ball: 4}, algorithm: " +
        GetParam() + "}");
  }
  bool dual() const { return GetParam().starts_with("dual"); }
  // The objective is 6.25 + (x - 3)^2 / 2, and may be 5% above its least.
  double within() const { return dual() ? 0.85 : 3e-8; }
};

INSTANTIATE_TEST_SUITE_P(All, AnyMethod,
                         ::testing::Values("newton", "gradient-tracking",
                                           "dual-tracking", "dual-averaging"));

TEST_P(AnyMethod, SurvivorsReachTheOptimumOfTheirOwnData) {
  Fleet fleet = LaunchThree();
  ExpectAnswer(fleet, {3}, within());
  fleet.Replace(2, nullptr);
  ExpectAnswer(fleet, {1}, within(), State::kPartial);
  fleet.Replace(2, config::MakeTask(cluster_, 2).value());
  ExpectAnswer(fleet, {3}, within());
}

TEST_P(AnyMethod, SavedProgressIsWhereARestartBegins) {
  Fleet fleet = LaunchThree();
  ExpectAnswer(fleet, {3}, within());
  std::unique_ptr<Task> task = config::MakeTask(cluster_, 0).value();
  task->RestoreProgress(fleet.agent(0).task().SaveProgress());
  task->RestoreProgress(Doubles{1, 2});
  task->RestoreProgress(Doubles{NAN});
  fleet.Replace(0, std::move(task));
  EXPECT_NEAR(fleet.Reports()[0].estimate[0], 3, within());
  ExpectAnswer(fleet, {3}, within());
}

using Change = OptimizeTest;

TEST_F(Change, AMovedPointMovesTheMedianWithinTheEpoch) {
  for (const std::string method : {"dual-tracking", "dual-averaging"}) {
    Fleet fleet = Launch(
        "agents: [{id: a, input: 1}, {id: b, input: 2}, {id: c, input: 6}]\n"
        "topology: {kind: complete}\n"
        "task: {kind: minimize, cost: distance, tolerance: 0.05, algorithm: " +
        method + "}");
    ExpectAnswer(fleet, {2}, 0.27);
    const uint64_t epoch = fleet.agent(0).epoch();
    ASSERT_TRUE(fleet.agent(0).SetInput(Doubles{5}).ok());
    EXPECT_FALSE(fleet.agent(0).task().satisfied());
    ExpectAnswer(fleet, {5}, 0.22);
    EXPECT_EQ(fleet.agent(0).epoch(), epoch);
    EXPECT_FALSE(fleet.agent(0).SetInput(Doubles{1, 2}).ok());
    EXPECT_FALSE(fleet.agent(0).SetInput(Doubles{NAN}).ok());
  }
}

// 25 (x - centre)^2, as a user might write it, with the ways in which it fails.
class MoodyCost final : public Cost {
 public:
  enum class Mood : uint8_t { kFine, kSlow, kDead, kNan };

  explicit MoodyCost(double centre) : centre_(centre) {}

  absl::StatusOr<double> Evaluate(std::span<const double> x,
                                  std::span<double> subgradient) override {
    if (mood == Mood::kDead) return absl::UnavailableError("it is dead");
    if (mood == Mood::kSlow && ++calls_ % 5 != 0)
      return absl::UnavailableError("");
    subgradient[0] = mood == Mood::kNan ? NAN : 50 * (x[0] - centre_);
    return 25 * std::pow(x[0] - centre_, 2);
  }

  Mood mood = Mood::kFine;

 private:
  double centre_;
  int calls_ = 0;
};

template <typename Method>
void ExpectRecovery(const config::Cluster& cluster, double tolerance,
                    double within) {
  using enum MoodyCost::Mood;
  for (const auto& [mood, onset] :
       {std::pair{kDead, 0}, {kDead, 12}, {kNan, 12}}) {
    SCOPED_TRACE(tolerance);
    OptimizerOptions options;
    options.tolerance = tolerance;
    options.regularizer.set = {.kind = FeasibleSet::Kind::kBall, .radius = 10};
    std::vector<std::unique_ptr<Task>> tasks;
    std::shared_ptr<MoodyCost> last;
    for (const double centre : {-1, 2, 8}) {
      last = std::make_shared<MoodyCost>(centre);
      tasks.push_back(std::make_unique<Method>(last, options));
    }
    if (onset == 0) last->mood = mood;
    Fleet fleet(cluster, std::move(tasks));
    for (int i = 0; i < onset; ++i) fleet.Tick();
    last->mood = mood;
    EXPECT_EQ(fleet.RunUntil(State::kConverged, 1000).state,
              State::kConverging);
    EXPECT_THAT(fleet.Reports()[2].readout.warning,
                HasSubstr(mood == kDead ? "dead" : "not a finite number"));
    last->mood = kSlow;
    ExpectAnswer(fleet, {3}, within);
    EXPECT_EQ(fleet.Reports()[2].readout.warning, "");
  }
}

TEST_F(Change, AFailingCostIsReportedAndPoisonsNothing) {
  const config::Cluster cluster =
      Survey("agents: 3\ninputs: index\ntopology: {kind: complete}").value();
  ExpectRecovery<GradientTracking>(cluster, 1e-8, 3e-8);
  // The objective is 350 + 25 (x - 3)^2.
  ExpectRecovery<DualTracking>(cluster, 1e-4, 0.04);
  ExpectRecovery<DualAveraging>(cluster, 0.15, 1.6);
}

}  // namespace
}  // namespace pushsum
