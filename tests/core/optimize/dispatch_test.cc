#include <cmath>

#include "absl/strings/str_format.h"
#include "tests/core/optimize/support.h"

namespace pushsum {
namespace {

class DispatchTest : public OptimizeTest {
 protected:
  // Supply is 10 up to a price of 1, and 220 from 9 on.
  Fleet LaunchGrid(double demand, const std::string& membership = "heal") {
    return Launch(absl::StrFormat(R"(
agents:
  - {id: town, demand: %.17g}
  - {id: gas, generator: {quadratic: 0.02, linear: 2, min: 10, max: 80}}
  - {id: diesel, generator: {quadratic: 0.05, linear: 5, max: 40}}
  - {id: hydro, generator: {quadratic: 0.005, linear: 1, max: 100}}
topology: {kind: complete, give-up: 1s, membership: %s}
task: {kind: dispatch, mixing: gossip})",
                                  demand, membership),
                  {.slow = 1, .most_delay = 2});
  }

  static void SetDemand(Fleet& fleet, double demand) {
    ASSERT_TRUE(fleet.agent(0).SetInput(Doubles{demand}).ok());
  }

  static Doubles Allocations(const Fleet& fleet) {
    Doubles outputs;
    for (const Report& report : fleet.Reports()) {
      outputs.push_back(report.readout.allocation.value());
    }
    return outputs;
  }
};

TEST_F(DispatchTest, PriceFollowsDemandWithinTheEpoch) {
  Fleet fleet = LaunchGrid(150);
  ExpectAnswer(fleet, {4}, 4e-9);
  EXPECT_THAT(Allocations(fleet), Pointwise(DoubleNear(1e-6), {0, 50, 0, 100}));
  EXPECT_NEAR(fleet.Reports()[0].readout.objective.value(), 300, 1e-5);
  const uint64_t epoch = fleet.agent(0).epoch();
  SetDemand(fleet, 60);
  ExpectAnswer(fleet, {1.5}, 2e-9);
  SetDemand(fleet, 210);
  ExpectAnswer(fleet, {8}, 8e-9);
  EXPECT_EQ(fleet.agent(0).epoch(), epoch);
}

TEST_F(DispatchTest, DemandThatManyPricesMeetIsStillAllocated) {
  for (const Doubles& outputs : {Doubles{0, 10, 0, 0}, Doubles{0, 10, 0, 100},
                                 Doubles{0, 80, 40, 100}}) {
    Fleet fleet = LaunchGrid(outputs[1] + outputs[2] + outputs[3]);
    ASSERT_EQ(fleet.RunUntil(State::kConverged, 5000).state, State::kConverged);
    EXPECT_THAT(Allocations(fleet), Pointwise(DoubleNear(1e-6), outputs));
  }
}

TEST_F(DispatchTest, InfeasibleDemandIsReportedAndClears) {
  Fleet fleet = LaunchGrid(221);
  EXPECT_FALSE(
      AwaitFailure(fleet,
                   "demand of 221 is above the generators' total max of 220")
          .has_estimate);
  SetDemand(fleet, 150);
  ExpectAnswer(fleet, {4}, 4e-9);
  SetDemand(fleet, 9);
  AwaitFailure(fleet, "below the generators' total min of 10");
}

TEST_F(DispatchTest, AHugeDemandLeavesNoLastingError) {
  Fleet fleet = LaunchGrid(1e40);
  AwaitFailure(fleet, "infeasible");
  SetDemand(fleet, 150);
  ExpectAnswer(fleet, {4}, 4e-9);
}

TEST_F(DispatchTest, AGeneratorThatIsLateDoesNotMakeDemandInfeasible) {
  Fleet fleet = LaunchGrid(150, "fixed");
  fleet.Replace(3, nullptr);
  EXPECT_FALSE(fleet.RunUntil(State::kConverged, 1000).hopeless);
  fleet.Replace(3, config::MakeTask(cluster_, 3).value());
  ExpectAnswer(fleet, {4}, 4e-9);
}

TEST_F(DispatchTest, SurvivorsMeetTheDemandThemselves) {
  Fleet fleet = LaunchGrid(60);
  ExpectAnswer(fleet, {1.5}, 2e-9);
  fleet.Replace(3, nullptr);
  ExpectAnswer(fleet, {4.4}, 5e-9, State::kPartial);
}

TEST_F(DispatchTest, ADemandOfNothingIsMet) {
  Fleet fleet = Launch(R"(
agents:
  - {id: town, demand: 30}
  - {id: gas, generator: {quadratic: 0.02, linear: 2.1, max: 80}}
  - {id: hydro, generator: {quadratic: 0.007, linear: 1.3, max: 100}}
topology: {kind: ring}
task: {kind: dispatch, mixing: gossip})");
  ExpectAnswer(fleet, {1.72}, 2e-9);
  SetDemand(fleet, 0);
  ASSERT_EQ(fleet.RunUntil(State::kConverged, 5000).state, State::kConverged);
  EXPECT_THAT(Allocations(fleet), testing::Each(DoubleNear(0, 3e-8)));
}

// The costs are all but linear, so the last digit of the price moves a whole
// generator from its min to its max.
TEST_F(DispatchTest, ASteepSupplyIsBalancedOrHasNoAnswer) {
  for (const int exponent : {2, 4, 5, 6, 8, 10, 12, 14, 16, 20, 50}) {
    for (const double demand : {110.0, 143.4, 179.0}) {
      SCOPED_TRACE(absl::StrFormat("1e-%d, %g", exponent, demand));
      Fleet fleet = Launch(absl::StrFormat(R"(
agents:
  - {id: coal, generator: {quadratic: 1e-%d, linear: 20, max: 100}}
  - {id: gas, generator: {quadratic: 1e-%d, linear: 30, max: 80}}
  - {id: town, demand: %g}
topology: {kind: ring}
task: {kind: dispatch, mixing: gossip})",
                                           exponent, exponent, demand));
      const Verdict verdict = fleet.RunUntil(State::kConverged, 5000);
      if (verdict.state == State::kConverged || exponent <= 5) {
        EXPECT_EQ(verdict.state, State::kConverged);
        EXPECT_THAT(Allocations(fleet), Pointwise(DoubleNear(1e-8 * demand),
                                                  {100.0, demand - 100, 0.0}));
      } else if (verdict.state != State::kConverging) {
        EXPECT_THAT(verdict.reason, HasSubstr("remove `mixing: gossip`"));
      }
    }
  }
}

TEST_F(DispatchTest, RandomMarketsClearAtThePriceTheyWereBuiltFor) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const double price = 60 * random.Uniform() - 10;
    // The first generator is never at a limit, so the price is unique.
    std::string agents = absl::StrFormat(
        "{id: g, generator: {quadratic: 1, linear: %.17g, max: 9}}", price - 4);
    double demand = 2;
    for (int i = 0; i < 5; ++i) {
      const double quadratic = std::pow(10, -5 * random.Uniform());
      const double linear = 40 * random.Uniform();
      const double min = 30 * random.Uniform() - 10;
      const double max = min + 500 * random.Uniform();
      demand += std::clamp((price - linear) / (2 * quadratic), min, max);
      agents += absl::StrFormat(
          ", {id: g%d, generator: {quadratic: %.17g, linear: %.17g, min: "
          "%.17g, max: %.17g}}",
          i, quadratic, linear, min, max);
    }
    Fleet fleet = Launch(
        absl::StrFormat("agents: [%s, {id: town, demand: %.17g}]\n"
                        "topology: {kind: %s}\ntask: {kind: dispatch, "
                        "mixing: gossip}",
                        agents, demand, seed % 4 ? "exponential" : "ring"),
        {.slow = seed % 3, .most_delay = seed % 5, .seed = seed});
    ExpectAnswer(fleet, {price}, 1e-9 * std::max(std::abs(price), 5.0));
  }
}

}  // namespace
}  // namespace pushsum
