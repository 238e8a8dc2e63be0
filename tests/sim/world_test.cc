// Pacing, on the virtual clock.

#include "sim/world.h"

#include <gtest/gtest.h>

#include <cmath>

#include "absl/strings/str_cat.h"
#include "config/file/reader.h"
#include "core/average.h"

namespace pushsum::sim {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

// Agent i has the input i.
World StartWorld(const std::string& text) {
  World world(config::ParseCluster(text, "test.yaml").value(), 1);
  for (size_t i = 0; i < world.size(); ++i) {
    world.Start(i, 1,
                std::make_unique<Average>(std::vector{static_cast<double>(i)}),
                Duration(100 + 13 * i));
  }
  return world;
}

bool IsExact(const World& world) {
  const double mean = static_cast<double>(world.size() - 1) / 2;
  for (size_t i = 0; i < world.size(); ++i) {
    if (!(std::abs(world.member(i)->MakeReport().estimate[0] / mean - 1) <
          1e-9))
      return false;
  }
  return true;
}

const char kEightAgents[] = "agents: 8\ntopology: {kind: exponential}\n";

TEST(Pacing, SlowsToAHeartbeatOnceSettledAndWakesForNews) {
  World world = StartWorld(kEightAgents);
  world.RunUntil(seconds(3));
  const uint64_t sent = world.messages_sent();
  world.RunUntil(seconds(13));
  EXPECT_NEAR(world.messages_sent() - sent, 24 * 80, 24);

  for (const double input : {100.0, 0.0}) {
    world.Change(0, [&](Member& agent) {
      ASSERT_TRUE(agent.SetInput({&input, 1}).ok());
    });
    world.RunUntil(world.now() + milliseconds(50));
    EXPECT_EQ(IsExact(world), input == 0);
  }
}

TEST(Pacing, DoesNotWaitOnLostMessages) {
  World world = StartWorld(kEightAgents + std::string("faults: {loss: 0.9}"));
  world.RunUntil(milliseconds(500));
  EXPECT_TRUE(IsExact(world));
}

// In lock step it takes 29 rounds without loss and 44 at 30%.
TEST(Pacing, MixesAsWellOverSlowLinksAsInLockStep) {
  for (const std::string loss : {"0", "0.3"}) {
    World world = StartWorld(kEightAgents +
                             ("faults: {delay: 50ms, loss: " + loss + "}"));
    world.RunUntil(70 * milliseconds(50));
    EXPECT_TRUE(IsExact(world)) << loss;
  }
}

TEST(Pacing, AgentsThatNeverSeeMuchWeightStillShare) {
  std::string links;
  for (int i = 1; i < 30; ++i) {
    absl::StrAppend(&links, i - 1, " -> ", i, ", ", i, " -> 0, ");
  }
  World world = StartWorld("agents: 30\ntopology: {links: [" + links + "]}");
  for (int i = 0; i < 150 && !IsExact(world); ++i)
    world.RunUntil(i * milliseconds(200));
  EXPECT_TRUE(IsExact(world));
}

}  // namespace
}  // namespace pushsum::sim
