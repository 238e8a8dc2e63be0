// What members serve, one scenario at a time, on the virtual clock.

#include "core/member/member.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <set>

#include "config/file/reader.h"
#include "core/average.h"
#include "core/cycle/push_codec.h"
#include "sim/world.h"

namespace pushsum {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

// Agent i starts with the input 20 + i in every coordinate. Whatever an agent
// serves after any step must lie between the inputs that there have been.
class MemberTest : public ::testing::TestWithParam<std::string> {
 protected:
  void Prepare(const std::string& text, uint64_t seed = 1) {
    cluster_ = config::ParseCluster(
                   text + "\ntask: {mixing: " + GetParam() + "}", "c.yaml")
                   .value();
    world_.emplace(cluster_, seed);
    most_ = 19 + static_cast<double>(world_->size());
    world_->SetObserver([this](size_t i) {
      if (member(i).stands_aside()) return;
      const double served = member(i).MakeReport().estimate[0];
      ASSERT_TRUE(served >= least_ - 1e-13 && served <= most_ + 1e-13)
          << served;
    });
  }

  void StartAll() {
    for (size_t i = 0; i < world_->size(); ++i) Start(i);
  }

  void Launch(const std::string& text, uint64_t seed = 1) {
    Prepare(text, seed);
    StartAll();
    ASSERT_TRUE(AwaitMean((20 + most_) / 2, seconds(120)));
  }

  void Start(size_t i) {
    world_->Start(i, ++incarnation_,
                  std::make_unique<Average>(
                      std::vector(dimension_, 20.0 + static_cast<double>(i))),
                  Duration(200 + 13 * i));
  }

  void Set(size_t i, double input) {
    least_ = std::min(least_, input);
    most_ = std::max(most_, input);
    world_->Change(i, [&](Member& changed) {
      ASSERT_TRUE(changed.SetInput(std::vector(dimension_, input)).ok());
    });
  }

  void Pass(Duration length) { world_->RunUntil(world_->now() + length); }

  bool Await(const std::function<bool(const Member&)>& holds, Duration most) {
    for (const Instant end = world_->now() + most; world_->now() < end;
         Pass(milliseconds(1))) {
      bool all = true;
      for (size_t i = 0; i < world_->size(); ++i)
        all &= !world_->member(i) || holds(member(i));
      if (all) return true;
    }
    return false;
  }

  bool AwaitMean(double mean, Duration most, State state = State::kConverged) {
    return Await(
        [&](const Member& each) {
          return each.status().state == state &&
                 std::abs(each.answer()->values[0] / mean - 1) <= 1e-9;
        },
        most);
  }

  void SetLoss(double loss) {
    for (size_t link = 0; link < cluster_.links.size(); ++link)
      world_->faults(link).loss = loss;
  }

  const Member& member(size_t i) const { return *world_->member(i); }

  size_t dimension_ = 1;
  config::Cluster cluster_;
  std::optional<sim::World> world_;
  uint64_t incarnation_ = 0;
  double least_ = 20;
  double most_ = 0;
};

const std::string kEightLossy =
    "agents: 8\ntopology: {kind: exponential}\nfaults: {loss: 30%}";

TEST_P(MemberTest, AnswersSteadilyWhileEveryInputChangesAHundredTimesASecond) {
  Launch(kEightLossy);
  Random random(1);
  for (int second = 0; second < 3; ++second) {
    const uint64_t before = member(5).answer()->sequence;
    for (int change = 0; change < 800; ++change) {
      Set(change % 8, 19.9 + 0.2 * random.Uniform());
      Pass(Duration(1250));
    }
    EXPECT_GE(member(5).answer()->sequence, before + 10);
    EXPECT_NEAR(member(5).answer()->values[0], 20, 0.1);
    EXPECT_LT(world_->now() - member(5).answer()->proved_at, milliseconds(100));
  }
}

TEST_P(MemberTest, OneChangeGivesOneAnswerWithTheSameBitsEverywhere) {
  Launch(kEightLossy);
  Pass(seconds(2));
  const uint64_t before = member(0).answer()->sequence;
  Set(3, 23.1);
  EXPECT_EQ(member(3).status().state, State::kConverging);
  ASSERT_TRUE(AwaitMean(23.5125, seconds(1)));
  Pass(seconds(5));
  for (size_t i = 0; i < 8; ++i) {
    EXPECT_EQ(member(i).answer()->sequence, before + 1);
    EXPECT_EQ(member(i).answer()->values, member(0).answer()->values);
    EXPECT_EQ(member(i).waiting(world_->now()), Duration(0));
    EXPECT_NEAR(member(i).MakeReport().estimate[0], 23.5125, 1e-13);
  }
}

TEST_P(MemberTest, AFreshAnswerCoversAChangeThatTheAskerHasNotHeardOf) {
  Launch(kEightLossy);
  for (size_t changed = 0; changed < 8; ++changed) {
    Pass(milliseconds(changed % 2 == 0 ? 1000 : 1));
    Set(changed, 28 + static_cast<double>(changed));
    const Instant asked = world_->now();
    world_->Change(0, [&](Member& asker) { asker.AskForFresh(asked); });
    while (member(0).answer()->inputs_read_after <= asked) {
      ASSERT_LT(world_->now(), asked + seconds(1));
      Pass(Duration(100));
    }
    EXPECT_NEAR(member(0).answer()->values[0],
                24.5 + static_cast<double>(changed), 1e-7);
  }
}

TEST_P(MemberTest, SurvivorsAnswerWithinFourSecondsWhoeverDies) {
  for (size_t dead = 0; dead < 8; ++dead) {
    Launch(kEightLossy, dead);
    Pass(seconds(1 + 3 * dead));
    world_->Kill(dead);
    // Inputs that move meanwhile must not show as anything wild.
    const size_t other = (dead + 1) % 8;
    for (int flip = 0; flip < 10; ++flip) {
      Set(other, 20 + static_cast<double>(other) + (flip % 2 == 0 ? 0.1 : 0));
      Pass(milliseconds(100));
    }
    EXPECT_GT(member(other).waiting(world_->now()), milliseconds(900));
    EXPECT_TRUE(AwaitMean((168 - static_cast<double>(dead)) / 7, seconds(3),
                          State::kPartial))
        << dead;
  }
}

TEST_P(MemberTest, SuddenNinetyPercentLossEvictsNobody) {
  for (const std::string kind : {"exponential", "ring"}) {
    for (uint64_t seed = 1; seed <= 5; ++seed) {
      Launch("agents: 8\ntopology: {kind: " + kind + "}", seed);
      Pass(seconds(10));
      const uint64_t epoch = member(0).agent().epoch();
      SetLoss(0.9);
      Pass(seconds(120));
      EXPECT_EQ(member(0).agent().epoch(), epoch) << kind << " " << seed;
    }
  }
}

TEST_P(MemberTest, AFileThatSetsGiveUpIsObeyed) {
  Launch("agents: 4\ntopology: {kind: complete, give-up: 30s}");
  world_->Kill(3);
  EXPECT_FALSE(AwaitMean(21, seconds(29), State::kPartial));
  EXPECT_TRUE(AwaitMean(21, seconds(2), State::kPartial));
}

TEST_P(MemberTest, ARestartShowsTheLastAnswerAndThenTheNext) {
  for (const std::string membership : {"heal", "fixed"}) {
    Launch(
        "agents: 4\nfaults: {loss: 30%}\ntopology: {kind: ring, membership: " +
        membership + "}");
    const uint64_t before = member(0).answer()->sequence;
    world_->SetObserver([this](size_t i) {
      if (i == 2 && member(i).answer() == nullptr) return;
      ASSERT_NEAR(member(i).MakeReport().estimate[0], 21.5, 1e-7);
    });
    Start(2);
    ASSERT_TRUE(AwaitMean(21.5, seconds(2)));
    EXPECT_GT(member(2).answer()->sequence, before);
  }
}

TEST_P(MemberTest, HeartbeatsAtRestDoNotGrowWithTheDimension) {
  dimension_ = 2000;
  Launch(kEightLossy);
  Pass(seconds(3));
  size_t largest = 0;
  world_->SetTap([&](size_t /*link*/, const Member& /*receiver*/, Push& push) {
    largest = std::max(largest, EncodePush(push).size());
  });
  const uint64_t sent = world_->messages_sent();
  Pass(seconds(10));
  EXPECT_NEAR(world_->messages_sent() - sent, 24 * 80, 24);
  EXPECT_LT(largest, 400);
  Set(0, 28);
  EXPECT_TRUE(AwaitMean(24.5, seconds(1)));
}

TEST_P(MemberTest, TreesLeaveALossyLinkWithoutANewEpochAndThenStay) {
  Launch("agents: 3\ntopology: {kind: complete}");
  const size_t leaf = member(0).place()->up_parent ? 0 : 1;
  const uint64_t root = member(leaf).place()->up_parent.value();
  const uint64_t epoch = member(leaf).agent().epoch();
  SetLoss(0.1);
  for (size_t link = 0; link < cluster_.links.size(); ++link) {
    const auto [from, to] = cluster_.links[link];
    if (from == leaf && AgentKey(cluster_.agents[to].id) == root)
      world_->faults(link).loss = 0.85;
  }
  Pass(seconds(60));
  std::set<uint64_t> parents;
  for (int change = 1; change <= 20; ++change) {
    Set(0, 20 + 3 * change);
    ASSERT_TRUE(AwaitMean(21 + change, seconds(2)));
    Pass(seconds(5));
    parents.insert(member(leaf).place()->up_parent.value());
  }
  EXPECT_EQ(parents.size(), 1);
  EXPECT_FALSE(parents.contains(root));
  EXPECT_EQ(member(leaf).agent().epoch(), epoch);
}

TEST_P(MemberTest, ASlowLinkDoesNotKeepADepartedAgentAlive) {
  Launch(
      "agents: 4\ntopology: {kind: complete, heartbeat: 50ms, give-up: 1s}\n"
      "faults: {links: {0 -> 1: {delay: 1500ms}}}");
  world_->Change(3, [](Member& leaving) { leaving.Leave(); });
  Pass(milliseconds(100));
  world_->Kill(3);
  Pass(seconds(120));
  for (int look = 0; look < 2000; ++look, Pass(milliseconds(5))) {
    ASSERT_TRUE(AwaitMean(21, milliseconds(1), State::kPartial));
    ASSERT_TRUE(member(1).agent().at_rest());
  }
}

TEST_P(MemberTest, OneSlowLinkAmongQuickOnesCostsOnlyItsOwnDelay) {
  Launch(
      "agents: 3\ntopology: {kind: complete, heartbeat: 50ms}\n"
      "faults: {links: {0 -> 1: {delay: 1500ms}}}");
  Pass(seconds(5));
  Set(1, 24);
  EXPECT_TRUE(AwaitMean(22, 60 * milliseconds(1500)));
}

TEST_P(MemberTest, RefusesAnotherDimensionAndNumbersThatAreNotFinite) {
  Launch("agents: 2\ntopology: {kind: ring}");
  Push push;
  push.kind = Push::Kind::kParcels;
  push.header = PushHeader{.dimension = 2};
  world_->Change(0, [&](Member& receiver) {
    EXPECT_EQ(receiver.Receive(0, push, world_->now()), Receipt::kWrongSize);
    push.header->dimension = 1;
    EXPECT_EQ(receiver.Receive(1, push, world_->now()), Receipt::kNoSuchLink);
    auto part = std::make_shared<Parcel>();
    part->payload.numbers = {std::nan("")};
    push.part = part;
    EXPECT_EQ(receiver.Receive(0, push, world_->now()), Receipt::kNotFinite);
  });
}

INSTANTIATE_TEST_SUITE_P(Mixings, MemberTest,
                         ::testing::Values("gossip", "tree"),
                         [](const auto& info) { return info.param; });

class GossipMemberTest : public MemberTest {};

TEST_P(GossipMemberTest, StandsAsideUntilTheLastBareAgentIsReplaced) {
  for (const std::string membership : {"heal", "fixed"}) {
    Prepare(
        "agents: 6\nfaults: {loss: 30%}\ntopology: {kind: ring, membership: " +
        membership + "}");
    world_->options(0).bare = true;
    StartAll();
    Pass(seconds(5));
    Set(3, 29);
    Pass(seconds(5));
    for (size_t i = 0; i < 6; ++i) {
      EXPECT_NEAR(member(i).MakeReport().estimate[0], 23.5, 1e-9);
      EXPECT_EQ(member(i).answer(), nullptr);
    }
    EXPECT_EQ(world_->messages_refused(), 0);
    world_->options(0).bare = false;
    Start(0);
    EXPECT_TRUE(AwaitMean(23.5, seconds(5)));
  }
}

TEST_P(GossipMemberTest, ABareAgentJoinsEvenIfItsInLinksComeUpLate) {
  Prepare("agents: 3\ntopology: {kind: complete}");
  world_->options(0).bare = true;
  const auto cut_links_to_it = [this](bool cut) {
    for (size_t link = 0; link < cluster_.links.size(); ++link) {
      world_->SetCut(link, cut && cluster_.links[link].to == 0);
    }
  };
  cut_links_to_it(true);
  StartAll();
  Pass(seconds(30));
  ASSERT_EQ(member(1).status().state, State::kPartial);
  cut_links_to_it(false);
  Pass(seconds(5));
  EXPECT_NEAR(member(0).MakeReport().estimate[0], 21, 1e-9);
}

INSTANTIATE_TEST_SUITE_P(Mixings, GossipMemberTest,
                         ::testing::Values("gossip"));

}  // namespace
}  // namespace pushsum
