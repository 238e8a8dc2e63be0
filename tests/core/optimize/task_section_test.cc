// The cluster file's optimization keys, and the choice of method.

#include <cmath>
#include <cstring>
#include <sstream>

#include "analysis/constants.h"
#include "analysis/problem.h"
#include "config/file/writer.h"
#include "config/method.h"
#include "config/task/describe_task.h"
#include "tests/core/optimize/support.h"

namespace pushsum {
namespace {

using config::ExpectRefusals;
using config::Method;
using config::ParseSample;

absl::StatusOr<config::Cluster> ParseMinimize(const std::string& keys) {
  return ParseSample("agents: 1\ntask: {kind: minimize, " + keys + "}");
}

TEST(TaskSection, RefusesWhatAMethodCannotSolveAndNamesOneThatCan) {
  ExpectRefusals(
      ParseMinimize,
      {{"algorithm: newton, cost: hinge",
        "c.yaml:2: newton needs a smooth loss"},
       {"algorithm: gradient-tracking, cost: distance",
        "`algorithm: dual-tracking`"},
       {"algorithm: newton, cost: squared, set: simplex",
        "`algorithm: gradient-tracking`"},
       {"algorithm: newton, cost: squared, features: 5000",
        "`algorithm: lbfgs`"},
       {"algorithm: newton, mixing: gossip, cost: squared, features: 5000",
        "`algorithm: gradient-tracking`"},
       {"algorithm: lbfgs, cost: squared, features: 5000", "add `l2` or `l1`"},
       {"algorithm: lbfgs, cost: hinge", "`algorithm: interior-point`"},
       {"algorithm: lbfgs, cost: squared, mixing: gossip", "only on the tree"},
       {"algorithm: lbfgs, cost: squared, set: {ball: 1}", "no `set`"},
       {"algorithm: interior-point, cost: distance", "`algorithm: auto`"},
       {"algorithm: interior-point, cost: huber", "`algorithm: newton`"},
       {"cost: squared, set: simplex, mixing: tree", "only on gossip"},
       {"cost: multinomial, mixing: gossip", "on the tree"},
       {"algorithm: newton, cost: custom, features: 2", "needs a Hessian"},
       {"algorithm: dual-averaging, cost: logistic", "`algorithm: newton`"},
       {"cost: absolute, mixing: gossip", "needs a compact set"}});
}

TEST(TaskSection, RefusesBadValues) {
  ExpectRefusals(
      ParseMinimize,
      {{"cost: logistc", "did you mean 'logistic'"},
       {"cost: {loss: squared, l2: -1}", "write 0 or more"},
       {"cost: {loss: squared, delta: 1}", "only the huber loss"},
       {"cost: {loss: quantile, quantile: 1}", "between 0 and 1"},
       {"cost: squared, set: {box: [1, -1]}", "lower bound first"},
       {"cost: squared, set: {ball: 0}", "positive"},
       {"cost: squared, set: {ball: 1, box: [0, 1]}", "takes one of"},
       {"cost: squared, step: 0", "positive"},
       {"cost: squared, classes: [a, b]", "has no classes"},
       {"cost: logistic, classes: [1, 1.0]", "two different labels"},
       {"cost: distance, data: f", "reads no `data`"},
       {"cost: custom, set: simplex", "needs `features`"}});
  ExpectRefusals(
      [](const std::string& keys) {
        return ParseSample("task: {kind: dispatch}\nagents: [{id: a, " + keys +
                           "}]");
      },
      {{"generator: {quadratic: -1, max: 1}", "positive"},
       {"generator: {quadratic: 1, min: 2, max: 1}", "under min"},
       {"generator: {linear: 1}", "max"},
       {"generator: {max: 1}, generators: []", "both"},
       {"generators: {max: 1}", "takes a list"},
       {"generator: {points: [1, 2]}", "pairs"},
       {"generator: {points: [[0, 0]]}", "two points"},
       {"generator: {points: [[1, 0], [1, 5]]}", "rising output"},
       {"generator: {points: [[0, 0], [1e-90, 5]]}", "too steep"},
       {"generator: {points: [[0, 0], [1, 5], [2, 6]]}", "from 5 to 3"},
       {"generator: {points: [[0, 0], [1, 5]], linear: 1}", "whole cost"},
       {"demand: 1, input: 2", "keep one"},
       {"data: f", "`data` is only for"}});
  ExpectRefusals(
      [](const std::string& keys) {
        return ParseSample(
            "task: {kind: dispatch, mixing: gossip}\nagents: [{id: a, " + keys +
            "}]");
      },
      {{"generator: {linear: 1, max: 1}", "remove `mixing: gossip`"},
       {"generator: {quadratic: 1, constant: 1, max: 1}", "remove `mixing"},
       {"generators: [{quadratic: 1, max: 1}, {quadratic: 1, max: 1}]",
        "remove `mixing"}});
}

TEST(TaskSection, AutoPicksAndSaysWhy) {
  constexpr MixingKind kTree = MixingKind::kTree;
  const struct {
    const char* keys;
    Method method;
    const char* reason;
    MixingKind mixing = MixingKind::kGossip;
  } cases[] = {
      {"cost: {loss: logistic, l1: 1}, set: {ball: 1}", Method::kNewton,
       "smooth"},
      {"cost: logistic", Method::kNewton, "at most 300", kTree},
      {"cost: logistic, mixing: gossip", Method::kNewton, "at most 300"},
      {"cost: {loss: logistic, l1: 1}, features: 301", Method::kLbfgs,
       "301 features", kTree},
      {"cost: logistic, features: 301", Method::kNewton, "without a penalty",
       kTree},
      {"cost: logistic, features: 2001", Method::kGradientTracking,
       "2001 features"},
      {"cost: quantile", Method::kInteriorPoint, "straight pieces", kTree},
      {"cost: hinge, set: {ball: 1}", Method::kDualTracking, "not smooth"},
      {"cost: {loss: hinge, l2: 1}, features: 2001", Method::kDualTracking,
       "too many"},
      {"cost: distance", Method::kDualTracking, "not smooth"},
      {"cost: huber, set: simplex", Method::kGradientTracking, "this set"},
      {"cost: {loss: hinge, l2: 1}, step: 1", Method::kInteriorPoint,
       "`step` is not used", kTree}};
  for (const auto& [keys, method, reason, mixing] : cases) {
    const config::Cluster cluster = ParseMinimize(keys).value();
    EXPECT_EQ(config::ChosenMethod(cluster.task), method);
    EXPECT_THAT(config::ExplainMethod(cluster), HasSubstr(reason));
    EXPECT_EQ(cluster.protocol.mixing, mixing) << keys;
  }
}

TEST(TaskSection, EveryKeyIsWrittenBack) {
  for (const std::string text :
       {"agents: 1\ntask: {kind: minimize, algorithm: dual-averaging, step: "
        "7.5, mixing: gossip, "
        "cost: {loss: quantile, quantile: 0.25, l1: 3.5, l2: 4.5, intercept: "
        "true}, "
        "data: {file: /f7.1, split: by-label, label: 7.2, ignore: [7.3]}, "
        "set: {box: [-1.5, 2.5]}, tolerance: 0.75, rounds: 777, features: 778}",
        "agents: [{id: a, demand: 1.5, generator: {quadratic: 2.5, linear: "
        "3.5, "
        "min: 4.5, max: 5.5}}]\ntask: {kind: dispatch, mixing: gossip}",
        "agents: [{id: a, generators: [{constant: 1.5, max: 2.5}, {points: "
        "[[3.5, 4.5], [5.5, 6.5]], max: 7.5}]}]\ntask: {kind: dispatch}"}) {
    const std::string written = config::WriteCluster(ParseSample(text).value());
    EXPECT_EQ(config::WriteCluster(ParseSample(written).value()), written);
    std::istringstream words(text);
    for (std::string word; words >> word;) {
      std::erase_if(word, [](char c) { return std::strchr("{}[],", c); });
      if (word != "1") {
        EXPECT_THAT(written, HasSubstr(word));
      }
    }
  }
}

using Pooled = OptimizeTest;

TEST_F(Pooled, GivesTheObjectiveAndTheTheoremsConstants) {
  Write("a", "1 1:3 2:4\n");
  Write("b", "0 1:1\n0 1:1\n0 2:1\n");
  const config::Cluster cluster =
      Survey(
          "agents: [{id: a, data: a}, {id: b, data: b}]\ntopology: "
          "{kind: ring}\n"
          "task: {kind: minimize, cost: {loss: hinge, l2: 0.25}}")
          .value();
  EXPECT_DOUBLE_EQ(analysis::Problem::Of(cluster)->Objective(Doubles{1, 0}),
                   (0 + 2 + 2 + 1) / 4.0 + 0.125);
  // |x*| <= sqrt(F(0) / l2) = 2, and agent a has half the mean number of rows.
  EXPECT_DOUBLE_EQ(analysis::ConstantsFor(cluster)->radius, std::sqrt(2));
  EXPECT_DOUBLE_EQ(analysis::ConstantsFor(cluster)->lipschitz,
                   0.5 * (5 + 0.25 * 2));
}

}  // namespace
}  // namespace pushsum
