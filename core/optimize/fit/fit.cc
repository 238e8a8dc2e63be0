#include "core/optimize/fit/fit.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/optimize/fit/shard.h"
#include "core/optimize/fit/solver.h"
#include "core/protocol.h"

namespace pushsum {
namespace fit {
namespace {

// A member does about this many multiplications at a time, and then lets its
// loop run, so that its neighbours keep hearing from it.
constexpr double kWorkAtOnce = 3e8;
// A point beyond this is not worth going on from.
constexpr double kLargestCoefficient = 1e70;

std::string FailureOf(Outcome outcome, const FitOptions& options) {
  switch (outcome) {
    case Outcome::kNoProof:
      return absl::StrCat(
          "the method can get no closer, and has no proof that this estimate "
          "is within the tolerance of ",
          options.tolerance, "; add or raise an `l2` penalty, standardize the ",
          "features, or raise `tolerance`");
    case Outcome::kBudgetSpent:
      return absl::StrCat("the budget of ", options.rounds.value_or(0),
                          " rounds ran out before the tolerance of ",
                          options.tolerance,
                          " was met; raise `rounds` or `tolerance`");
    case Outcome::kSeparable:
      return "diverged: there is no minimum, because the features separate the "
             "classes, or some of the rows, perfectly; add an `l2` penalty";
    case Outcome::kAbsentClass:
      return "there is no minimum, because no member has a row of one of the "
             "classes; add such rows, or bring back the agents that hold them";
    case Outcome::kNoRows:
      return "no member has any rows";
    case Outcome::kOverflow:
      return "diverged: the numbers grew too large to compute with; rescale "
             "the data, or add an `l2` penalty";
    default:
      return "";
  }
}

// A part's words are the question and whether some sum overflowed, and its
// numbers are the totals and then the peak. A total's words are the outcome and
// the next question. Its numbers are the objective, the optimality and x, and
// then those of the request.
class Fit final : public TreeTask {
 public:
  Fit(Rows rows, const FitOptions& options)
      : options_(options), shard_(std::move(rows), options) {
    Restart();
  }

  size_t dimension() const override { return options_.dimension(); }
  double tolerance() const override { return options_.tolerance; }

  absl::Status CheckInput(std::span<const double> /*input*/) const override {
    return absl::InvalidArgumentError(
        "this task has no input to change: only an average, a summary, a "
        "dispatch and the `distance` loss have one");
  }
  absl::Status SetInput(std::span<const double> input) override {
    return CheckInput(input);
  }
  std::span<const double> input() const override { return {}; }

  std::vector<double> SaveProgress() const override { return progress_.x; }
  void RestoreProgress(std::span<const double> x) override {
    if (x.size() != dimension() || !AllUnder(x, kLargestCoefficient)) return;
    progress_.x.assign(x.begin(), x.end());
  }

  void TakeInput(std::span<const double> /*input*/) override { Restart(); }

  std::optional<Payload> Contribute() override {
    if (!pass_) return std::nullopt;
    const auto slice = static_cast<size_t>(kWorkAtOnce / pass_->work) + 1;
    const size_t end = std::min(shard_.size(), next_row_ + slice);
    for (; next_row_ < end; ++next_row_) pass_->add(next_row_, sums_);
    if (next_row_ < shard_.size()) return std::nullopt;
    if (request_.question == Question::kSurvey && !progress_.x.empty()) {
      Survey::OfferStart(progress_.x, sums_);
    }
    Payload part = {{static_cast<uint64_t>(request_.question), 0},
                    sums_.totals};
    part.numbers.push_back(sums_.peak);
    FlagOverflow(part);
    return part;
  }

  bool Combine(Payload& sum, const Payload& part) const override {
    if (part.words.size() != 2 || part.words[0] != sum.words[0] ||
        part.numbers.size() != sum.numbers.size()) {
      return false;
    }
    for (size_t i = 0; i + 1 < sum.numbers.size(); ++i) {
      sum.numbers[i] += part.numbers[i];
    }
    sum.numbers.back() = std::max(sum.numbers.back(), part.numbers.back());
    sum.words[1] |= part.words[1];
    FlagOverflow(sum);
    return true;
  }

  Conclusion Conclude(Payload sum) override {
    if (sum.words[1] != 0) return Overflow();
    Sums sums = {std::move(sum.numbers)};
    sums.peak = sums.totals.back();
    sums.totals.pop_back();
    if (!solver_) solver_.emplace(options_, sums);
    const std::optional<Request> request = solver_->Next(sums);
    Conclusion conclusion = Announce(solver_->progress(), request);
    if (!AllUnder(conclusion.payload.numbers, kLargestInput)) return Overflow();
    return conclusion;
  }

  void Follow(const Payload& instruction) override {
    pass_.reset();
    if (!TakeProgress(instruction) ||
        instruction.words[1] > static_cast<uint64_t>(Question::kCorrect)) {
      return;
    }
    Prepare({static_cast<Question>(instruction.words[1]),
             {std::span(instruction.numbers).subspan(2 + dimension())}});
  }

  std::optional<Answer> Adopt(const Payload& payload) override {
    if (!TakeProgress(payload)) return std::nullopt;
    solver_.reset();
    Answer answer;
    answer.readout = Standing();
    answer.readout.failure = FailureOf(progress_.outcome, options_);
    if (progress_.outcome == Outcome::kObjectiveProved) {
      answer.readout.warning =
          "the objective is within the tolerance, but it is so flat that the "
          "coefficients are less certain than that; an `l2` penalty would pin "
          "them down";
    }
    answer.values = progress_.x;
    if (progress_.outcome > Outcome::kBudgetSpent) {
      // Whatever comes next must not start from a runaway estimate.
      progress_ = {};
      answer.readout.objective = answer.readout.optimality = std::nullopt;
      answer.readout.has_estimate = false;
    }
    return answer;
  }

 private:
  static void FlagOverflow(Payload& part) {
    if (AllUnder(part.numbers, kLargestInput)) return;
    std::ranges::fill(part.numbers, 0.0);
    part.words[1] = 1;
  }

  static Conclusion Announce(const Progress& progress,
                             const std::optional<Request>& request) {
    Payload total = {{static_cast<uint64_t>(progress.outcome), 0},
                     {progress.objective, progress.optimality}};
    std::vector<double>& numbers = total.numbers;
    numbers.insert(numbers.end(), progress.x.begin(), progress.x.end());
    if (request) {
      total.words[1] = static_cast<uint64_t>(request->question);
      numbers.insert(numbers.end(), request->numbers.begin(),
                     request->numbers.end());
    }
    return {.is_answer = !request, .payload = std::move(total)};
  }

  Conclusion Overflow() const {
    return Announce({Outcome::kOverflow, std::vector<double>(dimension())},
                    std::nullopt);
  }

  bool TakeProgress(const Payload& total) {
    if (total.words.size() != 2 || total.numbers.size() < 2 + dimension() ||
        total.words[0] > static_cast<uint64_t>(Outcome::kOverflow)) {
      return false;
    }
    const auto x = std::span(total.numbers).subspan(2, dimension());
    progress_ = {static_cast<Outcome>(total.words[0]),
                 {x.begin(), x.end()},
                 total.numbers[0],
                 total.numbers[1]};
    return true;
  }

  void Restart() {
    solver_.reset();
    progress_.objective = progress_.optimality = -1;
    Prepare({Question::kSurvey, {}});
  }

  void Prepare(Request request) {
    request_ = std::move(request);
    pass_ = shard_.PassFor(request_);
    next_row_ = 0;
    sums_ = {std::vector<double>(pass_ ? pass_->totals : 0)};
  }

  Readout Standing() const {
    Readout readout;
    if (progress_.objective >= 0) readout.objective = progress_.objective;
    if (progress_.optimality >= 0) readout.optimality = progress_.optimality;
    return readout;
  }

  void Provisional(Report& report) const override {
    report.estimate = progress_.x;
    report.estimate.resize(dimension());
    report.readout = Standing();
  }

  FitOptions options_;
  Shard shard_;
  Progress progress_;  // Its x is empty until there is a point.

  Request request_ = {Question::kSurvey, {}};
  std::optional<Pass> pass_;
  size_t next_row_ = 0;
  Sums sums_;

  std::optional<Solver> solver_;  // Only at the root.
};

}  // namespace
}  // namespace fit

std::unique_ptr<TreeTask> MakeFit(Rows rows, const FitOptions& options) {
  return std::make_unique<fit::Fit>(std::move(rows), options);
}

}  // namespace pushsum
