// Steps of an allreduce on the virtual clock.

#include "core/allreduce/allreduce.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstring>
#include <functional>
#include <map>

#include "config/file/reader.h"
#include "sim/world.h"
#include "tests/core/allreduce/arrays.h"

namespace pushsum::allreduce {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class AllreduceTest : public ::testing::Test {
 protected:
  void Launch(const std::string& text, uint64_t seed = 1) {
    cluster_ =
        config::ParseCluster(text + "\ntask: {kind: allreduce}", "c.yaml")
            .value();
    world_.emplace(cluster_, seed);
    tasks_.assign(world_->size(), nullptr);
    for (size_t i = 0; i < tasks_.size(); ++i) Start(i);
  }

  uint64_t Key(size_t i) const { return AgentKey(cluster_.agents[i].id); }

  void Start(size_t i) {
    auto task = std::make_unique<Allreduce>(Key(i));
    tasks_[i] = task.get();
    world_->Start(i, ++incarnation_, std::move(task), Duration(200 + 13 * i));
  }

  void Kill(size_t i) {
    tasks_[i] = nullptr;
    world_->Kill(i);
  }

  void Give(size_t i, const Array& array) {
    ASSERT_TRUE(array.Check().ok());
    world_->Change(i, [&](Member& member) {
      tasks_[i]->Give(array);
      member.Wake();
    });
  }

  void Pass(Duration length) { world_->RunUntil(world_->now() + length); }

  bool Await(const std::function<bool()>& holds) {
    const Instant end = world_->now() + seconds(60);
    while (!holds() && world_->now() < end) Pass(Duration(300));
    return holds();
  }

  bool AwaitOutcomes() {
    return Await([&] {
      return std::ranges::none_of(tasks_, [](const Allreduce* task) {
        return task != nullptr && task->waiting();
      });
    });
  }

  const Mean& mean(size_t i) const { return *tasks_[i]->outcome().value(); }
  std::string refusal(size_t i) const {
    return std::string(tasks_[i]->outcome().status().message());
  }

  size_t Root() const {
    for (size_t i = 0; i < tasks_.size(); ++i) {
      const Member* member = world_->member(i);
      if (member && member->place() && !member->place()->up_parent) return i;
    }
    return 0;
  }

  config::Cluster cluster_;
  std::optional<sim::World> world_;
  std::vector<Allreduce*> tasks_;
  uint64_t incarnation_ = 0;
};

const std::string kThree = "agents: 3\ntopology: {kind: ring}";
const std::string kSixLossy =
    "agents: 6\ntopology: {kind: exponential}\n"
    "faults: {loss: 30%, delay: 1ms, jitter: 1ms, duplicate: 10%}";

TEST_F(AllreduceTest, WeighsTheArraysAndLetsTheFormChangeBetweenSteps) {
  Launch(kThree);
  Give(0, ArrayOf<double>({1, 10}, 1));
  Give(1, ArrayOf<double>({4, 40}, 3));
  Give(2, ArrayOf<double>({99, 99}, 0));
  ASSERT_TRUE(AwaitOutcomes());
  EXPECT_THAT(NumbersOf<double>(mean(2).pieces), ElementsAre(3.25, 32.5));
  EXPECT_EQ(mean(2).weight, 4);

  for (size_t i = 0; i < 3; ++i) Give(i, ArrayOf<float>({2.0F * i}));
  ASSERT_TRUE(AwaitOutcomes());
  EXPECT_THAT(NumbersOf<float>(mean(0).pieces), ElementsAre(2));
  EXPECT_EQ(mean(0).step, 2);
}

TEST_F(AllreduceTest, NamesTheLateAndSendsNoParcelWhileItWaits) {
  Launch(kThree);
  Give(0, ArrayOf(std::vector(1000, 1.0)));
  Give(2, ArrayOf(std::vector(1000, 2.0)));
  Pass(seconds(5));
  EXPECT_THAT(tasks_[0]->absent(), ElementsAre(Key(1)));

  size_t bytes = 0;
  world_->SetTap([&](size_t, const Member&, Push& push) {
    for (const ParcelPtr& parcel : {push.part, push.total})
      bytes += parcel ? parcel->payload.bytes() : 0;
  });
  Pass(seconds(5));
  EXPECT_EQ(bytes, 0);

  Give(1, ArrayOf(std::vector(1000, 6.0)));
  ASSERT_TRUE(AwaitOutcomes());
  EXPECT_EQ(NumbersOf<double>(mean(0).pieces), std::vector(1000, 3.0));
}

TEST_F(AllreduceTest, RefusesAWrongShapeForItsSenderAloneEvenIfItComesFirst) {
  for (size_t wrong = 0; wrong < 3; ++wrong) {
    Launch(kThree);
    Give(wrong, ArrayOf<double>({1, 2, 3}));
    Pass(seconds(1));
    for (size_t k = 1; k < 3; ++k) Give((wrong + k) % 3, ArrayOf<double>({3}));
    ASSERT_TRUE(Await([&] { return !tasks_[wrong]->waiting(); }));
    EXPECT_THAT(refusal(wrong), HasSubstr("shape (3,), but 2 members gave "
                                          "float64 of shape (1,) for step 1"));
    Pass(seconds(1));
    EXPECT_THAT(tasks_[(wrong + 1) % 3]->absent(), ElementsAre(Key(wrong)));

    Give(wrong, ArrayOf<double>({6}));
    ASSERT_TRUE(AwaitOutcomes());
    for (size_t i = 0; i < 3; ++i)
      EXPECT_THAT(NumbersOf<double>(mean(i).pieces), ElementsAre(4));
  }
}

TEST_F(AllreduceTest, TheLastStepsFormSettlesATieAndWithoutOneAllAreRefused) {
  Launch("agents: 2\ntopology: {kind: ring}");
  Give(0, ArrayOf<double>({1}));
  Give(1, ArrayOf<float>({1}));
  ASSERT_TRUE(AwaitOutcomes());
  for (const size_t i : {0, 1}) {
    EXPECT_THAT(refusal(i), HasSubstr("every array is refused"));
    Give(i, ArrayOf<float>({1}));
  }
  ASSERT_TRUE(AwaitOutcomes());
  Give(0, ArrayOf<double>({1}));
  Give(1, ArrayOf<float>({1}));
  ASSERT_TRUE(Await([&] { return !tasks_[0]->waiting(); }));
  EXPECT_THAT(refusal(0), HasSubstr("1 member gave float32"));
  Pass(seconds(1));
  EXPECT_TRUE(tasks_[1]->waiting());
}

TEST_F(AllreduceTest, RefusesAStepWithoutAnyWeight) {
  Launch(kThree);
  for (size_t i = 0; i < 3; ++i) Give(i, ArrayOf<double>({1}, 0));
  ASSERT_TRUE(AwaitOutcomes());
  EXPECT_THAT(refusal(1), HasSubstr("every member's weight is 0"));
}

// The root completes a step and is cut off. One survivor learns that nobody has
// the mean, and the other does not, before the root returns.
TEST_F(AllreduceTest, SurvivorsAgreeWhenTheOnlyHolderOfAMeanComesBack) {
  Launch("agents: 3\ntopology: {kind: complete}");
  Pass(seconds(1));
  const size_t root = Root();
  const auto cut_root = [&](bool cut) {
    for (size_t link = 0; link < cluster_.links.size(); ++link) {
      const auto [from, to] = cluster_.links[link];
      if (from == root || to == root) world_->SetCut(link, cut);
    }
  };
  bool blocked = false;
  bool survivor_made_total = false;
  world_->SetTap([&](size_t link, const Member&, Push& push) {
    if (!push.total) return;
    blocked |= !push.total->payload.block.empty();
    survivor_made_total |= blocked && cluster_.links[link].from != root;
    if (blocked) push.total.reset();
  });
  for (size_t i = 0; i < 3; ++i) Give(i, ArrayOf<double>({3.0 * i}));
  ASSERT_TRUE(Await([&] { return !tasks_[root]->waiting(); }));
  cut_root(true);
  ASSERT_TRUE(Await([&] { return survivor_made_total; }));
  cut_root(false);
  ASSERT_TRUE(Await([&] {
    return world_->member((root + 1) % 3)->agent().members() == 3 &&
           world_->member((root + 2) % 3)->agent().members() == 3;
  }));
  world_->SetTap({});
  ASSERT_TRUE(AwaitOutcomes());
  for (size_t i = 0; i < 3; ++i) {
    EXPECT_EQ(mean(i).step, 1);
    EXPECT_THAT(NumbersOf<double>(mean(i).pieces), ElementsAre(3));
  }
}

// Each member gives an array as soon as it has its last mean. The victim dies
// at the moment when some survivors have a mean and others do not, or at a
// random one, and comes back later.
class AllreduceDeathsTest : public AllreduceTest {
 protected:
  struct Seen {
    std::vector<double> numbers;
    std::vector<uint64_t> members;
    bool operator==(const Seen&) const = default;
  };

  static double Value(size_t member, uint64_t step, size_t c) {
    const uint64_t whole = (1 + member) * (step + c % 7) + c / 1000;
    return static_cast<double>(whole);
  }

  void GiveFor(size_t i, uint64_t step) {
    std::vector<double> numbers(length_);
    for (size_t c = 0; c < length_; ++c) numbers[c] = Value(i, step, c);
    Give(i, ArrayOf(numbers));
  }

  // Checks each new mean against those of the others, and against arithmetic.
  void Collect(size_t i) {
    const Mean& got = mean(i);
    ASSERT_TRUE(last_[i] == 0 || got.step == last_[i] + 1);
    last_[i] = got.step;
    const Seen seen{NumbersOf<double>(got.pieces), *got.members};
    if (i != victim_ || returned_) {
      ASSERT_TRUE(seen_.try_emplace(got.step, seen).first->second == seen);
    }
    ASSERT_EQ(seen.numbers.size(), length_);
    // The victim's first array after its return has no weight.
    const bool weightless = got.weight < seen.members.size();
    for (size_t c = 0; c < length_; c += 1 + length_ / 50) {
      double sum = 0;
      for (size_t k = 0; k < tasks_.size(); ++k) {
        if (std::ranges::count(seen.members, Key(k)) > 0 &&
            !(weightless && k == victim_))
          sum += Value(k, got.step, c);
      }
      ASSERT_EQ(seen.numbers[c], sum / got.weight) << "step " << got.step;
    }
  }

  bool StepUntil(const std::function<bool()>& holds) {
    return Await([&] {
      for (size_t i = 0; i < tasks_.size() && !HasFailure(); ++i) {
        if (tasks_[i] == nullptr || tasks_[i]->waiting()) continue;
        Collect(i);
        GiveFor(i, last_[i] + 1);
      }
      return holds() || HasFailure();
    });
  }

  void Run(const std::string& text, uint64_t seed, size_t length) {
    SCOPED_TRACE(seed);
    Launch(text, seed);
    length_ = length;
    last_.assign(tasks_.size(), 0);
    seen_.clear();
    returned_ = false;
    victim_ = tasks_.size();
    for (size_t i = 0; i < tasks_.size(); ++i) GiveFor(i, 1);
    ASSERT_TRUE(StepUntil([&] { return std::ranges::min(last_) >= 1; }));

    victim_ = seed % 2 == 0 ? Root() : seed / 2 % tasks_.size();
    const size_t other = (victim_ + 1) % tasks_.size();
    const auto ahead = static_cast<ptrdiff_t>(1 + seed / 2 % 4);
    const uint64_t step = std::ranges::max(last_) + 1;
    ASSERT_TRUE(StepUntil([&] {
      return std::ranges::count_if(
                 last_, [&](uint64_t last) { return last >= step; }) >= ahead;
    }));
    if (seed % 5 == 0) Pass(Duration(seed * 997 % 4000));
    Kill(victim_);
    if (cluster_.protocol.membership != MembershipMode::kFixed) {
      ASSERT_TRUE(StepUntil([&] { return last_[other] >= step + 3; }));
      EXPECT_EQ(mean(other).members->size(), tasks_.size() - 1);
    }

    Start(victim_);
    returned_ = true;
    last_[victim_] = 0;
    Give(victim_, ArrayOf(std::vector(length_, 0.0), 0));
    const uint64_t missed = std::ranges::max(last_);
    ASSERT_TRUE(StepUntil([&] { return last_[victim_] > missed + 1; }));
    EXPECT_EQ(mean(victim_).members->size(), tasks_.size());
  }

  size_t length_ = 0;
  size_t victim_ = 0;
  bool returned_ = false;
  std::vector<uint64_t> last_;
  std::map<uint64_t, Seen> seen_;
};

TEST_F(AllreduceDeathsTest, SurvivorsAgreeOnEveryStep) {
  for (uint64_t seed = 0; seed < 40; ++seed) Run(kSixLossy, seed, 3);
}

TEST_F(AllreduceDeathsTest, SurvivorsAgreeOnArraysOfSeveralPieces) {
  for (uint64_t seed = 2; seed < 6; ++seed)
    Run(kSixLossy, seed, 2 * kMostPieceBytes / sizeof(double) + 5);
}

TEST_F(AllreduceDeathsTest, FixedMembersWaitForTheReturn) {
  for (uint64_t seed = 0; seed < 10; ++seed)
    Run("agents: 6\ntopology: {kind: exponential, membership: fixed}\n"
        "faults: {loss: 30%}",
        seed, 3);
}

}  // namespace
}  // namespace pushsum::allreduce
