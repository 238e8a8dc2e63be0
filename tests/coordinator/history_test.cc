#include "coordinator/dashboard/history.h"

#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "nlohmann/json.hpp"

namespace pushsum::coordinator {
namespace {

using ::testing::ElementsAre;

// A status a second after the one before, in which agent k holds `value` + k in
// every coordinate.
v1::ClusterStatus WaveOf(uint64_t sequence, v1::State state, double value,
                         int agents = 2, int dimension = 1) {
  v1::ClusterStatus status;
  status.set_sequence(sequence);
  status.set_uptime_seconds(static_cast<double>(sequence));
  status.set_state(state);
  status.set_tolerance(1e-9);
  for (int k = 0; k < agents; ++k) {
    v1::AgentStatus& agent = *status.add_agents();
    agent.set_id(std::to_string(k));
    agent.set_up(true);
    agent.mutable_estimate()->Resize(dimension, value + k);
  }
  return status;
}

std::vector<uint64_t> KeptBy(const History& history) {
  return history.ToJson({})["kept"];
}

TEST(History, StaysBoundedAndKeepsTheStartTheEndAndTheShapeBetween) {
  History history(1);
  for (uint64_t t = 1; t <= 5000; ++t) {
    history.Add(WaveOf(t, v1::STATE_CONVERGING, 1));
  }
  const std::vector<uint64_t> kept = KeptBy(history);
  ASSERT_EQ(kept.size(), 400);
  EXPECT_EQ(kept.front(), 1);
  EXPECT_EQ(kept[300], 4901);
  EXPECT_EQ(kept.back(), 5000);
  for (size_t i = 1; i < kept.size(); ++i) {
    EXPECT_LT(kept[i] - kept[i - 1], 100) << "a gap of 2% of the whole";
  }
}

TEST(History, KeepsTheTwoEndsOfARest) {
  History history(1);
  history.Add(WaveOf(1, v1::STATE_CONVERGING, 5));
  for (uint64_t t = 2; t <= 1000; ++t) {
    history.Add(WaveOf(t, v1::STATE_CONVERGED, 5 + 1e-12 * (t % 2)));
  }
  EXPECT_THAT(KeptBy(history), ElementsAre(1, 2, 1000));

  // A new answer, found between two waves.
  history.Add(WaveOf(1001, v1::STATE_CONVERGED, 6));
  EXPECT_THAT(KeptBy(history), ElementsAre(1, 2, 1000, 1001));
}

TEST(History, TracesAnEvenSelectionOfManyAgents) {
  History history(1);
  history.Add(WaveOf(1, v1::STATE_CONVERGING, 0, 1024));
  const net::Json json = history.ToJson({});
  ASSERT_EQ(json["agents"].size(), 256);
  EXPECT_EQ(json["agents"][255], "1020");
  EXPECT_EQ(json["samples"][0]["estimates"][255], 1020);
}

TEST(History, KeepsTheFirstCoordinatesOfAMillion) {
  History history(1);
  history.Add(WaveOf(1, v1::STATE_CONVERGING, 7, 2, 1'000'000));
  const auto coordinate = [&](size_t c) {
    return history.ToJson({"", 0, c})["samples"][0]["estimates"].dump();
  };
  EXPECT_EQ(coordinate(7), "[7.0,8.0]");
  EXPECT_EQ(coordinate(8), "[null,null]");
}

TEST(History, SendsAReaderOnlyWhatItLacksUntilTheAgentsChange) {
  History history(1);
  history.Add(WaveOf(1, v1::STATE_CONVERGING, 1));
  history.Add(WaveOf(2, v1::STATE_CONVERGING, 2));
  const std::string id = history.ToJson({})["id"];
  EXPECT_EQ(history.ToJson({id, 1, 0})["samples"].size(), 1);
  EXPECT_EQ(history.ToJson({"another", 1, 0})["samples"].size(), 2);

  history.Add(WaveOf(3, v1::STATE_CONVERGING, 2, 3));
  EXPECT_NE(history.ToJson({})["id"], id);
  EXPECT_THAT(KeptBy(history), ElementsAre(3));
}

}  // namespace
}  // namespace pushsum::coordinator
