// Random, badly scaled problems on random networks, against a second solver.
// PUSHSUM_FIT_PROBLEMS sets how many, and PUSHSUM_FIT_FIRST the first seed.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "config/file/reader.h"
#include "core/optimize/fit/gap.h"
#include "core/optimize/fit/shard.h"
#include "core/optimize/vectors.h"
#include "core/random.h"
#include "sim/lockstep.h"
#include "tests/core/optimize/fit/reference.h"

namespace pushsum {
namespace {

void AppendRow(const reference::Table& table, size_t row, Rows& rows) {
  int column = 0;
  for (double value : table.rows[row]) rows.Add(column++, value);
  rows.EndRow(table.labels[row]);
}

class RandomFit {
 public:
  explicit RandomFit(uint64_t seed) : random_(seed) {
    ChooseObjective();
    DrawRows();
  }

  const reference::Table& table() const { return table_; }

  // Whether the problem has one minimizer, which doubles can tell from its
  // neighbours. Elsewhere only the objective is compared.
  bool fixes_x() const {
    const FitOptions& options = table_.options;
    if (!options.loss.smooth() || may_be_separable_) return false;
    if (options.loss.kind == Loss::Kind::kHuber && label_unit_ > 1)
      return false;
    if (options.regularizer.l1 > 0) return !dependent_ && options.outputs == 1;
    return !dependent_ || options.regularizer.l2 > 0;
  }

  // Shards are of any size, and some are empty.
  std::unique_ptr<sim::LockStep> Launch() {
    const size_t agents = 2 + random_.Below(6);
    const char* kinds[] = {"ring", "exponential", "line", "star"};
    std::string text = absl::StrCat("agents: ", agents, "\ntopology: {kind: ");
    absl::StrAppend(&text, kinds[random_.Below(4)], "}\n");
    absl::StrAppend(&text, "faults: {loss: ", 15 * random_.Below(3), "%, ");
    absl::StrAppend(&text, "delay: ", 15 * random_.Below(3), "ms}\n");
    text += "task: {mixing: tree}\n";
    std::vector<Rows> shards(agents);
    size_t owner = 0;
    for (size_t r = 0; r < table_.rows.size(); ++r) {
      if (random_.Chance(0.15)) owner = random_.Below(agents);
      AppendRow(table_, r, shards[owner]);
    }
    std::vector<std::unique_ptr<Task>> tasks(agents);
    for (size_t i = 0; i < agents; ++i) {
      tasks[i] = MakeFit(std::move(shards[i]), table_.options);
    }
    return std::make_unique<sim::LockStep>(
        config::ParseCluster(text, "c.yaml").value(), std::move(tasks),
        sim::LockStepOptions{.seed = random_.Next(), .threads = 1});
  }

  std::string Describe() const {
    const FitOptions& o = table_.options;
    return absl::StrCat(
        "method ", static_cast<int>(o.method), ", loss ",
        static_cast<int>(o.loss.kind), ", l1 ", o.regularizer.l1, ", l2 ",
        o.regularizer.l2, ", intercept ", o.regularizer.intercept, ", ",
        table_.rows.size(), " rows, ", o.columns, " columns, labels of ",
        label_unit_, dependent_ ? ", dependent" : "",
        may_be_separable_ ? ", may be separable" : "");
  }

 private:
  double Between(double low, double high) {
    return std::lerp(low, high, random_.Uniform());
  }
  double Magnitude(double low, double high) {
    return std::pow(10, Between(low, high));
  }

  void ChooseObjective() {
    FitOptions& options = table_.options;
    options.loss.kind = static_cast<Loss::Kind>(random_.Below(7));
    options.loss.quantile = Between(0.05, 0.95);
    options.method = !options.loss.smooth() ? FitMethod::kInteriorPoint
                     : random_.Chance(0.35) ? FitMethod::kLbfgs
                                            : FitMethod::kNewton;
    if (options.loss.kind == Loss::Kind::kMultinomial) {
      options.outputs = 2 + random_.Below(3);
    }
    if (random_.Chance(0.6)) options.regularizer.l2 = Magnitude(-4, 0);
    if (random_.Chance(0.3)) options.regularizer.l1 = Magnitude(-4, -1);
    options.regularizer.intercept = random_.Chance(0.7);
    features_ = 1 + random_.Below(options.outputs > 1 ? 4 : 7);
    options.columns = features_ + (options.regularizer.intercept ? 1 : 0);
  }

  // Adds a column, and its effect on each row's signal.
  void DrawColumn(size_t c, std::vector<double>& signal) {
    const double unit = random_.Chance(0.3) ? 1 : Magnitude(-6, 9);
    const double offset =
        random_.Chance(0.3) ? std::min(unit * Magnitude(0, 6), 2e9) : 0;
    const double effect = Between(-2, 2);
    const double density = random_.Chance(0.2) ? 0.4 : 1;
    const bool repeated = c > 0 && random_.Chance(0.1);
    const bool constant = random_.Chance(0.08);
    const size_t original = random_.Below(std::max<size_t>(c, 1));
    dependent_ |= repeated || constant;
    for (size_t r = 0; r < signal.size(); ++r) {
      const double draw = random_.Chance(density) ? Between(-1, 1) : 0;
      std::vector<double>& row = table_.rows[r];
      row[c] = repeated ? row[original] : offset + unit * (constant ? 1 : draw);
      signal[r] += effect * draw;
    }
  }

  void DrawRows() {
    const FitOptions& options = table_.options;
    std::vector<double> signal(3 * options.columns + 8 + random_.Below(20));
    table_.rows.assign(signal.size(), std::vector<double>(options.columns, 1));
    for (size_t c = 0; c < features_; ++c) DrawColumn(c, signal);
    const bool binary = options.loss.classifies();
    if (!binary && options.outputs == 1) {
      label_unit_ = random_.Chance(0.5) ? 1 : Magnitude(-4, 6);
      const double offset = random_.Chance(0.3) ? Magnitude(0, 3) : 0;
      for (double value : signal) {
        table_.labels.push_back(label_unit_ *
                                (offset + value + Between(-1, 1)));
      }
      return;
    }
    const size_t classes = binary ? 2 : options.outputs;
    const auto label = [&](size_t k) {
      return binary && k == 0 ? -1 : static_cast<double>(k);
    };
    const auto middle = static_cast<double>(classes) / 2;
    for (size_t r = 0; r < signal.size(); ++r) {
      const double level = std::clamp(middle + signal[r] + Between(-1.5, 1.5),
                                      0.0, 2 * middle - 1);
      table_.labels.push_back(
          label(r < classes ? r : static_cast<size_t>(level)));
    }
    // Rows that also come with other labels cannot be separated.
    may_be_separable_ = options.regularizer.l2 > 0 && random_.Chance(0.3);
    for (size_t r = 0; !may_be_separable_ && r < signal.size(); ++r) {
      const bool sparse = std::ranges::count(table_.rows[r], 0.0) > 0;
      for (size_t k = 0; k < classes && (sparse || r % 2 == 0); ++k) {
        if (label(k) == table_.labels[r]) continue;
        table_.rows.push_back(table_.rows[r]);
        table_.labels.push_back(label(k));
      }
    }
  }

  Random random_;
  reference::Table table_;
  size_t features_ = 0;
  double label_unit_ = 1;
  bool dependent_ = false;
  bool may_be_separable_ = false;
};

// The certificate of L-BFGS, from the sums that it would ask for.
double GapBoundAt(const reference::Table& table, const std::vector<double>& x) {
  Rows rows;
  for (size_t r = 0; r < table.rows.size(); ++r) AppendRow(table, r, rows);
  fit::Shard shard(rows, table.options);
  const auto sum = [&](const fit::Request& request) {
    const fit::Pass pass = shard.PassFor(request).value();
    fit::Sums sums = {std::vector<double>(pass.totals)};
    for (size_t r = 0; r < rows.size(); ++r) pass.add(r, sums);
    return sums;
  };
  const fit::Fitting fitting(table.options, sum({fit::Question::kSurvey, {}}));
  std::vector<double> means = sum({fit::Question::kGradient, {x}}).totals;
  for (double& mean : means) mean /= fitting.survey.rows;
  return fit::GapBound(fitting, x, means[0],
                       std::span(means).subspan(2, x.size()));
}

// Newton has the last word on problems this small, so a wrong bound would not
// show in their answers.
void CheckGapBound(const reference::Table& table,
                   const reference::Minimum& best) {
  for (size_t c = 0; c < best.x.size(); ++c) {
    for (const double factor : {0.0, 0.99, 1.0001}) {
      std::vector<double> x = best.x;
      x[c] *= factor;
      const double objective = reference::Objective(table, x);
      EXPECT_GE(GapBoundAt(table, x) + 1e-9 * objective + 1e-14,
                objective - best.objective);
    }
  }
}

void CheckRandomFit(uint64_t seed) {
  RandomFit problem(seed);
  SCOPED_TRACE(absl::StrCat("seed ", seed, ": ", problem.Describe()));
  const auto sim = problem.Launch();
  const Verdict verdict = sim->Run(200'000);
  const std::vector<Report> reports = sim->Reports();
  const Report& ours = reports[0];
  ASSERT_EQ(verdict.state, State::kConverged)
      << verdict.reason << "; optimality "
      << ours.readout.optimality.value_or(-1);
  for (const Report& report : reports)
    EXPECT_EQ(report.estimate, ours.estimate);

  const reference::Minimum best = reference::Minimize(problem.table());
  const double reached = reference::Objective(problem.table(), ours.estimate);
  // The objective of separable classes may be less than a margin's rounding.
  const double allowed = 1e-8 * best.objective + 1e-14;
  EXPECT_NEAR(reached, best.objective, allowed);
  EXPECT_NEAR(ours.readout.objective.value_or(-1), reached, allowed);
  if (problem.table().options.method == FitMethod::kLbfgs) {
    CheckGapBound(problem.table(), best);
  }
  // An x of zero has no largest coordinate to measure against.
  if (!problem.fixes_x() || MaxNorm(best.x) < 1e-15) return;
  EXPECT_LE(MaxNorm(Difference(ours.estimate, best.x)), 1e-7 * MaxNorm(best.x))
      << ours.readout.warning;
}

uint64_t FromEnvironment(const char* name, uint64_t otherwise) {
  const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
  return text != nullptr ? std::strtoull(text, nullptr, 10) : otherwise;
}

TEST(RandomFits, AreAllSolvedAndAllRight) {
  const uint64_t first = FromEnvironment("PUSHSUM_FIT_FIRST", 0);
  const uint64_t count = FromEnvironment("PUSHSUM_FIT_PROBLEMS", 200);
  for (uint64_t seed = first; seed < first + count; ++seed)
    CheckRandomFit(seed);
}

}  // namespace
}  // namespace pushsum
