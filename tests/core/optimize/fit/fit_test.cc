// Fits whose answers are known in closed form, as members come and go.

#include "core/optimize/fit/fit.h"

#include <gmock/gmock.h>

#include <cmath>

#include "config/file/reader.h"
#include "sim/world.h"

namespace pushsum {
namespace {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Numbers = std::vector<double>;

// Each line is a label and then the columns.
Rows RowsOf(const std::vector<Numbers>& lines) {
  Rows rows;
  for (const Numbers& line : lines) {
    for (size_t c = 1; c < line.size(); ++c) {
      rows.Add(static_cast<int>(c - 1), line[c]);
    }
    rows.EndRow(line[0]);
  }
  return rows;
}

FitOptions OptionsFor(FitMethod method, Loss::Kind loss, size_t columns) {
  FitOptions options;
  options.method = method;
  options.loss.kind = loss;
  options.columns = columns;
  return options;
}

struct Alone {
  Answer answer;
  int cycles = 0;
};

Alone SolveAlone(TreeTask& task) {
  task.BeginEpoch({});
  for (int cycles = 1;; ++cycles) {
    const auto [is_answer, payload, goes_on] =
        task.Conclude(task.Contribute().value());
    if (is_answer) return {task.Adopt(payload).value(), cycles};
    task.Follow(payload);
  }
}

Answer SolveAlone(const std::vector<Numbers>& lines,
                  const FitOptions& options) {
  return SolveAlone(*MakeFit(RowsOf(lines), options)).answer;
}

// The odds of class 1 are 3 : 1 with the feature and 1 : 2 without.
std::vector<Numbers> OddsLines() {
  return {{1, 1, 1}, {1, 1, 1},  {1, 1, 1}, {-1, 1, 1},
          {1, 0, 1}, {-1, 0, 1}, {-1, 0, 1}};
}

TEST(Fit, MultinomialGivesCentredLogShares) {
  for (const FitMethod method : {FitMethod::kNewton, FitMethod::kLbfgs}) {
    FitOptions options = OptionsFor(method, Loss::Kind::kMultinomial, 2);
    options.outputs = 3;
    options.regularizer.intercept = true;
    // The shares are 1 : 1 : 1 without the feature, and 1 : 2 : 4 with it.
    std::vector<Numbers> lines = {{0, 0, 1}, {1, 0, 1}, {2, 0, 1}};
    for (const double label : {0, 1, 1, 2, 2, 2, 2})
      lines.push_back({label, 1, 1});
    EXPECT_THAT(SolveAlone(lines, options).values,
                Pointwise(DoubleNear(1e-10),
                          Numbers{-std::log(2), 0, 0, 0, std::log(2), 0}));
  }
}

TEST(Fit, AnL1PenaltyGivesExactZeros) {
  const std::vector<Numbers> lines = {{3, 1, 0}, {0.1, 0, 0.1}};
  for (const auto& [method, loss, first] :
       {std::tuple{FitMethod::kNewton, Loss::Kind::kSquared, 2.8},
        {FitMethod::kLbfgs, Loss::Kind::kSquared, 2.8},
        {FitMethod::kInteriorPoint, Loss::Kind::kAbsolute, 3.0}}) {
    FitOptions options = OptionsFor(method, loss, 2);
    options.regularizer.l1 = 0.1;
    const Numbers x = SolveAlone(lines, options).values;
    EXPECT_NEAR(x[0], first, 1e-8);
    EXPECT_EQ(x[1], 0);
  }
}

TEST(Fit, RecoversACubicInTheYear) {
  std::vector<Numbers> lines;
  for (int year = 1990; year <= 2010; ++year) {
    const double t = year;
    lines.push_back({std::pow(t - 2000, 3), t, t * t, t * t * t, 1});
  }
  FitOptions options = OptionsFor(FitMethod::kNewton, Loss::Kind::kSquared, 4);
  options.regularizer.intercept = true;
  const Answer answer = SolveAlone(lines, options);
  EXPECT_EQ(answer.readout.failure, "");
  const Numbers truth = {1.2e7, -6e3, 1, -8e9};
  for (size_t c = 0; c < 4; ++c)
    EXPECT_NEAR(answer.values[c] / truth[c], 1, 1e-9);
}

// Too wide for Newton to step in, so the proof is that of L-BFGS alone.
TEST(Fit, LbfgsProvesWideProblemsByItself) {
  constexpr int kColumns = 3000;
  Rows rows;
  for (int c = 0; c < kColumns; ++c) {
    for (const double sign : {-1, 1}) {
      rows.Add(c, sign * (1 + c % 7));
      rows.Add(kColumns, 1);
      rows.EndRow(5 + sign * (c % 5));
    }
  }
  for (const auto& [l1, l2] :
       {std::pair{0.0, 1e-3}, {1e-3, 0.0}, {1e-3, 1e-3}}) {
    FitOptions options =
        OptionsFor(FitMethod::kLbfgs, Loss::Kind::kSquared, kColumns + 1);
    options.regularizer = {.l1 = l1, .l2 = l2, .intercept = true, .set = {}};
    const Answer answer = SolveAlone(*MakeFit(rows, options)).answer;
    ASSERT_EQ(answer.readout.failure, "");
    Numbers truth(kColumns + 1, 5);
    for (int c = 0; c < kColumns; ++c) {
      const double a = 1 + c % 7;
      truth[c] =
          std::max(a * (c % 5) - kColumns * l1, 0.0) / (a * a + kColumns * l2);
    }
    EXPECT_THAT(answer.values, Pointwise(DoubleNear(5e-7), truth));
  }
}

TEST(Fit, SaysWhyThereIsNoAnswer) {
  for (const FitMethod method : {FitMethod::kNewton, FitMethod::kLbfgs}) {
    FitOptions options = OptionsFor(method, Loss::Kind::kLogistic, 2);
    options.regularizer.intercept = true;
    for (const auto& [lines, complaint] :
         {std::pair<std::vector<Numbers>, const char*>{{}, "any rows"},
          {{{1, 1, 1}, {1, 2, 1}}, "one of the classes"},
          {{{1, 1, 1}, {-1, 2, 1}}, "separate"},
          {{{1, 1e9, 1}, {1, 0, 1}, {-1, 0, 1}}, "separate"},
          {{{1, 4, 1}, {1, 3, 1}, {-1, 3, 1}}, "separate"}}) {
      const Readout readout = SolveAlone(lines, options).readout;
      EXPECT_THAT(readout.failure, HasSubstr(complaint));
      EXPECT_FALSE(readout.has_estimate);
    }
    options.rounds = 6;
    const Readout spent = SolveAlone(OddsLines(), options).readout;
    EXPECT_THAT(spent.failure, HasSubstr("budget of 6"));
    EXPECT_TRUE(spent.has_estimate);
  }
}

TEST(Fit, GoesOnFromSavedProgressUnlessThatIsWorseThanZero) {
  for (const FitMethod method : {FitMethod::kNewton, FitMethod::kLbfgs}) {
    FitOptions options = OptionsFor(method, Loss::Kind::kLogistic, 2);
    options.regularizer.intercept = true;
    const Numbers truth = {std::log(6), std::log(0.5)};
    const auto cycles_from = [&](const Numbers& progress) {
      const auto task = MakeFit(RowsOf(OddsLines()), options);
      task->RestoreProgress(progress);
      const auto [answer, cycles] = SolveAlone(*task);
      EXPECT_THAT(answer.values, Pointwise(DoubleNear(1e-9), truth));
      EXPECT_EQ(task->SaveProgress(), answer.values);
      return cycles;
    };
    const int cold = cycles_from({});
    EXPECT_LE(cycles_from(truth), cold - 3);
    EXPECT_EQ(cycles_from({1e9, -1e6}), cold + 1);
    EXPECT_EQ(cycles_from({NAN, 0}), cold);
  }
}

TEST(Fit, RefusesPayloadsThatDoNotFit) {
  const auto task =
      MakeFit(RowsOf(OddsLines()),
              OptionsFor(FitMethod::kNewton, Loss::Kind::kSquared, 2));
  Payload sum = task->Contribute().value();
  Payload shorter = sum;
  shorter.numbers.pop_back();
  EXPECT_FALSE(task->Combine(sum, shorter));
  EXPECT_FALSE(task->Combine(sum, {}));
  EXPECT_FALSE(task->Adopt({{1, 0}, {0, 0, 0}}));
  for (uint64_t question = 1; question < 10; ++question) {
    task->Follow({{0, question}, {0, 0, 0, 0, 7}});
    EXPECT_FALSE(task->Contribute()) << question;
  }
}

class FitAmongMembers : public ::testing::TestWithParam<FitMethod> {
 protected:
  // The mean and the median of the labels are both 3, or without the last
  // agent, 1. The third agent has no rows.
  void Start(size_t agent) {
    const std::vector<Numbers> shards[] = {
        {{0, 1}}, {{1, 1}, {2, 1}}, {}, {{3, 1}, {4, 1}, {5, 1}, {6, 1}}};
    const bool rough = GetParam() == FitMethod::kInteriorPoint;
    const FitOptions options = OptionsFor(
        GetParam(), rough ? Loss::Kind::kAbsolute : Loss::Kind::kSquared, 1);
    world_.Start(agent, ++lives_, MakeFit(RowsOf(shards[agent]), options),
                 std::chrono::milliseconds(1 + agent));
  }

  void Await(State state, double x) {
    for (int i = 0; i < 3000 && !AllSay(state); ++i) Wait(10);
    ASSERT_TRUE(AllSay(state));
    EXPECT_NEAR(world_.member(1)->answer()->values[0], x, 1e-7);
  }

  bool AllSay(State state) const {
    for (size_t i = 0; i < world_.size(); ++i) {
      const Member* member = world_.member(i);
      if (member != nullptr && member->status().state != state) return false;
    }
    return true;
  }

  void Wait(int milliseconds) {
    world_.RunUntil(world_.now() + std::chrono::milliseconds(milliseconds));
  }

  uint64_t lives_ = 0;
  sim::World world_{config::ParseCluster(
                        "agents: 4\ntopology: {kind: complete, give-up: 2s}\n"
                        "faults: {loss: 30%, delay: 3ms, jitter: 2ms}\n"
                        "task: {mixing: tree}",
                        "c.yaml")
                        .value(),
                    1};
};

INSTANTIATE_TEST_SUITE_P(All, FitAmongMembers,
                         ::testing::Values(FitMethod::kNewton,
                                           FitMethod::kLbfgs,
                                           FitMethod::kInteriorPoint));

TEST_P(FitAmongMembers, SurvivesDeathsAndRestartsAtAnyMoment) {
  world_.SetObserver([this](size_t agent) {
    const Member* member = world_.member(agent);
    if (member == nullptr || member->status().state != State::kConverged)
      return;
    EXPECT_NEAR(member->answer()->values[0], 3, 1e-7);
  });
  for (size_t agent = 0; agent < 4; ++agent) Start(agent);
  Await(State::kConverged, 3);
  world_.Kill(3);
  Await(State::kPartial, 1);
  Start(3);
  for (int i = 0; i < 24; ++i) {
    Wait(7 * i);
    Start(i % 4);
  }
  Await(State::kConverged, 3);
}

}  // namespace
}  // namespace pushsum
