// What the optimizers' tests share.

#ifndef PUSHSUM_TESTS_CORE_OPTIMIZE_SUPPORT_H_
#define PUSHSUM_TESTS_CORE_OPTIMIZE_SUPPORT_H_

#include <memory>
#include <string>
#include <vector>

#include "config/file/reader.h"
#include "config/task/make_task.h"
#include "core/random.h"
#include "tests/config/support.h"
#include "tests/core/optimize/fleet.h"

namespace pushsum {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Doubles = std::vector<double>;

inline Doubles RandomVector(Random& random, size_t size, double reach = 1) {
  Doubles numbers(size);
  for (double& number : numbers) number = reach * (2 * random.Uniform() - 1);
  return numbers;
}

class OptimizeTest : public config::FolderTest {
 protected:
  absl::StatusOr<config::Cluster> Survey(const std::string& text) const {
    auto cluster = config::LoadCluster(Write("c.yaml", text));
    if (!cluster.ok()) return cluster;
    const absl::Status surveyed = config::SurveyData(*cluster);
    return surveyed.ok() ? cluster : surveyed;
  }

  Fleet Launch(const std::string& text, const FleetOptions& options = {}) {
    cluster_ = Survey(text).value();
    return {cluster_, config::MakeTasks(cluster_).value(), options};
  }

  // Eight agents that share out `rows` by label, for a task on gossip with
  // these keys.
  Fleet LaunchOnRows(const std::string& rows, const std::string& keys,
                     const FleetOptions& options = {},
                     const std::string& topology = "exponential") {
    Write("rows", rows);
    return Launch("agents: 8\ntopology: {kind: " + topology + "}\n" +
                      "task: {kind: minimize, mixing: gossip, " +
                      "data: {file: rows, split: by-label}, " + keys + "}",
                  options);
  }

  config::Cluster cluster_;
};

inline void ExpectAnswer(Fleet& fleet, const Doubles& answer, double within,
                         State state = State::kConverged) {
  const Verdict verdict = fleet.RunUntil(state, 100'000);
  ASSERT_EQ(verdict.state, state)
      << verdict.reason << "; optimality "
      << fleet.Reports()[0].readout.optimality.value_or(-1);
  for (const Report& report : fleet.Reports()) {
    EXPECT_THAT(report.estimate, Pointwise(DoubleNear(within), answer));
  }
}

// Runs until every agent gives up, and returns the last one's readout.
inline Readout AwaitFailure(Fleet& fleet, const std::string& complaint) {
  for (int i = 0; i < 300; ++i) {
    for (int tick = 0; tick < 32; ++tick) fleet.Tick();
    if (std::ranges::none_of(fleet.Reports(), [](const Report& report) {
          return report.readout.failure.empty();
        })) {
      break;
    }
  }
  for (const Report& report : fleet.Reports()) {
    EXPECT_THAT(report.readout.failure, HasSubstr(complaint));
  }
  return fleet.Reports().back().readout;
}

}  // namespace pushsum

#endif  // PUSHSUM_TESTS_CORE_OPTIMIZE_SUPPORT_H_
