// Averages in which some members have no input, on the virtual clock.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <map>

#include "config/file/reader.h"
#include "core/average.h"
#include "core/random.h"
#include "sim/world.h"

namespace pushsum {
namespace {

// After every step, a member serves nothing, or a value between the inputs that
// there have been.
class RelayTest : public ::testing::TestWithParam<std::string> {
 protected:
  void Launch(const std::string& topology,
              const std::map<size_t, double>& inputs, uint64_t seed = 1) {
    cluster_ =
        config::ParseCluster(
            "agents: 8\nfaults: {loss: 30%}\ntopology: {kind: " + topology +
                "}\ntask: {mixing: " + GetParam() + "}",
            "c.yaml")
            .value();
    world_.emplace(cluster_, seed);
    least_ = HUGE_VAL;
    most_ = -HUGE_VAL;
    for (const auto& [agent, input] : inputs) Widen(input);
    world_->SetObserver([this](size_t i) {
      const Report report = world_->member(i)->MakeReport();
      if (!report.readout.has_estimate) return;
      ASSERT_GE(report.estimate[0], least_ - 1e-13);
      ASSERT_LE(report.estimate[0], most_ + 1e-13);
    });
    for (size_t i = 0; i < 8; ++i) {
      world_->Start(i, 1,
                    std::make_unique<Average>(
                        inputs.contains(i) ? Average({inputs.at(i)})
                                           : Average::WithoutInput(1, 1)),
                    Duration(200 + 13 * i));
    }
  }

  void Widen(double input) {
    least_ = std::min(least_, input);
    most_ = std::max(most_, input);
  }

  void Set(size_t i, double input) {
    Widen(input);
    world_->Change(i, [&](Member& member) {
      ASSERT_TRUE(member.SetInput({{input}}).ok());
    });
  }

  bool AwaitAll(const std::function<bool(const Member&)>& holds) {
    for (int step = 0; step < 60'000; ++step) {
      world_->RunUntil(world_->now() + std::chrono::milliseconds(1));
      bool all = true;
      for (size_t i = 0; i < 8; ++i)
        all &= !world_->member(i) || holds(*world_->member(i));
      if (all) return true;
    }
    return false;
  }

  bool AwaitMean(double mean, double total_weight,
                 State state = State::kConverged) {
    return AwaitAll([&](const Member& member) {
      return member.status().state == state &&
             member.MakeReport().readout.has_estimate &&
             member.answer()->total_weight == total_weight &&
             std::abs(member.answer()->values[0] - mean) <=
                 1e-9 * std::max(mean, 1e-6);
    });
  }

  bool AwaitNoInput() {
    return AwaitAll([](const Member& member) {
      return member.status().reason == "no member has an input yet" &&
             !member.MakeReport().readout.has_estimate;
    });
  }

  config::Cluster cluster_;
  std::optional<sim::World> world_;
  double least_ = 0;
  double most_ = 0;
};

TEST_P(RelayTest, RelaysAddNothingAndGetTheAnswer) {
  Launch("ring", {{0, 20}, {1, 23}});
  EXPECT_TRUE(AwaitMean(21.5, 2));
}

// A relay that no mass has reached holds 0 too, and must not count as proof.
TEST_P(RelayTest, AMeanOfZeroIsProvedLikeAnyOther) {
  Launch("ring", {{0, 0}});
  EXPECT_TRUE(AwaitMean(0, 1));
  Launch("exponential", {{0, -1}, {5, 1}});
  EXPECT_TRUE(AwaitMean(0, 2));
}

TEST_P(RelayTest, WithoutAnyInputThereIsNoAnswerUntilOneComes) {
  Launch("exponential", {});
  ASSERT_TRUE(AwaitNoInput());
  Set(3, 20);
  ASSERT_TRUE(AwaitMean(20, 1));
  Set(6, 30);
  ASSERT_TRUE(AwaitMean(25, 2));
  world_->Kill(3);
  ASSERT_TRUE(AwaitMean(30, 1, State::kPartial));
  world_->Kill(6);
  EXPECT_TRUE(AwaitNoInput());
}

TEST_P(RelayTest, InputsMayComeAndChangeAtAnyMoment) {
  for (uint64_t seed = 1; seed <= 12; ++seed) {
    Random random(seed);
    std::map<size_t, double> inputs = {{0, 20}};
    Launch(seed % 2 == 0 ? "ring" : "exponential", inputs, seed);
    for (int change = 0; change < 8; ++change) {
      world_->RunUntil(world_->now() +
                       Duration(random.Below(Duration::rep{50} << seed)));
      const size_t agent = random.Below(5);
      Set(agent, inputs[agent] = 19.9 + 0.2 * random.Uniform());
    }
    double sum = 0;
    for (const auto& [agent, input] : inputs) sum += input;
    const auto count = static_cast<double>(inputs.size());
    ASSERT_TRUE(AwaitMean(sum / count, count)) << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Mixings, RelayTest,
                         ::testing::Values("gossip", "tree"));

TEST(AverageWithoutInput, ARelayRefusesEveryInput) {
  Average relay = Average::WithoutInput(1, 0);
  EXPECT_FALSE(relay.SetInput({{1}}).ok());
  EXPECT_TRUE(relay.input().empty());
}

}  // namespace
}  // namespace pushsum
