#include "core/optimize/optimizer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/optimize/rows.h"
#include "core/optimize/vectors.h"
#include "core/protocol.h"
#include "core/status_macros.h"

namespace pushsum {
namespace {

constexpr int kClockRoundBits = 32;
constexpr uint64_t kClockRoundMask = (uint64_t{1} << kClockRoundBits) - 1;
// Each of the three failures is sent as a round above this one.
constexpr uint64_t kLastLogicalRound = kClockRoundMask - 3;

}  // namespace

Optimizer::Optimizer(std::shared_ptr<Cost> cost,
                     const OptimizerOptions& options, size_t slots)
    : cost_(std::move(cost)),
      options_(options),
      estimate_(Origin()),
      window_(slots + 1),
      means_(slots + 1) {}

std::vector<double> Optimizer::Origin() const {
  std::vector<double> origin(options_.dimension);
  regularizer().set.Project(origin);
  return origin;
}

void Optimizer::Begin(Mass& mass) {
  mass_ = &mass;
  context_ = {};
  usual_weight_ = 0.25;
  largest_size_ = 0;
  std::ranges::fill(means_, 0.0);
  coarse_ = false;
  mass.Contribute(width() - 1, cost_->weight());
  StartGeneration(0);
  mass_ = nullptr;
}

void Optimizer::StartGeneration(uint64_t generation) {
  generation_ = generation;
  round_ = rounds_spent_ = 0;
  restart_wanted_ = false;
  failure_ = Failure::kNone;
  objective_ = optimality_ = std::nullopt;
  std::ranges::fill(window_, 0.0);
  window_weight_ = 0;
  Judge(false, 1);
  Restart();
}

void Optimizer::FollowClock(uint64_t heard) {
  const uint64_t generation = heard >> kClockRoundBits;
  if (restart_wanted_) {
    StartGeneration(std::max(generation, generation_) + 1);
  } else if (generation > generation_) {
    StartGeneration(generation);
  }
  const uint64_t round =
      generation == generation_ ? heard & kClockRoundMask : 0;
  if (round > kLastLogicalRound) {
    return Fail(static_cast<Failure>(round - kLastLogicalRound));
  }
  const uint64_t next =
      std::min(std::max(round_ + 1, round), kLastLogicalRound);
  if (!calm_) rounds_spent_ += next - round_;
  round_ = next;
}

uint64_t Optimizer::clock() const {
  return generation_ << kClockRoundBits |
         (failed() ? kLastLogicalRound + static_cast<uint64_t>(failure_)
                   : round_);
}

bool Optimizer::CollectMeans(const StepContext& context) {
  // Summing z before dividing gives little say to rounds of low weight, in
  // which whatever was just published is magnified.
  for (size_t c = 0; c < width(); ++c) window_[c] += mass_->z(c);
  window_weight_ += mass_->w();
  const bool swept = context.sweeps != context_.sweeps || context.members == 1;
  context_ = context;
  if (!swept) return false;
  // A sweep that brought far less weight than usual is joined to the next.
  const bool light = window_weight_ < 0.5 * usual_weight_;
  usual_weight_ = std::lerp(usual_weight_, window_weight_, 1.0 / 16);
  if (light) return false;
  const double weight = window_.back();
  prominence_ = cost_->weight() * std::exchange(window_weight_, 0) / weight;
  for (size_t c = 0; c < width(); ++c) {
    means_[c] = std::exchange(window_[c], 0) / weight;
  }
  if (AllUnder(means_, kLargestInput)) return true;
  std::ranges::fill(means_, 0.0);
  return false;
}

void Optimizer::Step(Mass& mass, const StepContext& context) {
  if (coarse_) return;
  mass_ = &mass;
  FollowClock(context.heard_clock);
  if (!failed()) {
    const bool swept = CollectMeans(context);
    Round();
    if (swept && !failed()) Sweep();
  }
  if (options_.rounds && rounds_spent_ >= *options_.rounds && !calm_) {
    Fail(Failure::kBudget);
  }
  mass_ = nullptr;
}

void Optimizer::Publish(size_t first, std::span<const double> values) {
  const double weight = cost_->weight();
  if (!AllUnder(values, kLargestInput / std::max(weight, 1.0))) {
    return Fail(Failure::kDiverged);
  }
  for (size_t i = 0; i < values.size(); ++i) {
    mass_->Contribute(first + i, weight * values[i]);
  }
}

double Optimizer::MeanNow(size_t slot) const {
  return mass_->z(slot) / mass_->z(width() - 1);
}

void Optimizer::SetEstimate(std::span<const double> x) {
  if (!AllUnder(x, kLargestEstimate)) return Fail(Failure::kDiverged);
  estimate_.assign(x.begin(), x.end());
}

void Optimizer::Estimate(const Mass& /*mass*/, size_t first,
                         std::span<double> out) const {
  std::ranges::copy(std::span(estimate_).subspan(first, out.size()),
                    out.begin());
}

void Optimizer::Report(double objective, double optimality) {
  if (std::isfinite(objective)) objective_ = objective;
  if (std::isfinite(optimality)) optimality_ = optimality;
}

void Optimizer::Judge(bool rule_holds, size_t patience) {
  calm_sweeps_ = rule_holds ? calm_sweeps_ + 1 : 0;
  calm_ = calm_sweeps_ >= patience;
}

size_t Optimizer::SweepsToCross() const {
  return 2 + std::min<size_t>(context_.members, 64);
}

void Optimizer::Fail(Failure failure) {
  failure_ = std::max(failure_, failure);
  if (failure_ == Failure::kBudget) return;
  // Whatever comes next must not start from a runaway estimate.
  estimate_ = Origin();
  objective_ = optimality_ = std::nullopt;
}

void Optimizer::NoteSize(double size) {
  largest_size_ = std::max(largest_size_, size);
  coarse_ = size < 1e-12 * largest_size_;
}

bool Optimizer::satisfied() const {
  // The agent asks about fresh sums only once the task is at rest, and then
  // does not count that rest as an answer.
  return coarse_ || (calm_ && !restart_wanted_ && !failed());
}

Readout Optimizer::Read(const Mass& /*mass*/) const {
  Readout readout;
  readout.schema = options_.schema;
  readout.objective = objective_;
  readout.optimality = optimality_;
  if (!failed() || restart_wanted_) return readout;
  readout.has_estimate = failure_ == Failure::kBudget;
  if (failure_ == Failure::kBudget) {
    readout.failure = absl::StrCat(
        "the budget of ", options_.rounds.value_or(round_),
        " rounds ran out before the tolerance of ", options_.tolerance,
        " was met; raise `rounds` or `tolerance`");
  } else if (failure_ == Failure::kNoMinimum) {
    readout.failure =
        "diverged: the objective has stopped falling but x does not settle, so "
        "either there is no minimum (separable classes) or the features are "
        "too nearly dependent for the tolerance; add an `l2` penalty, or "
        "centre the features";
  } else {
    readout.failure =
        absl::StrCat("diverged: the iterates grew without bound; ",
                     options_.step ? "lower `step`, or leave it out"
                                   : "add an `l2` penalty or a `set`");
  }
  return readout;
}

absl::Status Optimizer::CheckInput(std::span<const double> input) const {
  if (this->input().empty()) {
    return absl::InvalidArgumentError(
        "this task has no input to change: only an average, a summary, a "
        "dispatch and the `distance` loss have one");
  }
  if (input.size() != this->input().size() || !AllUnder(input, kLargestDatum)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the input here is ", this->input().size(),
        " finite number(s), each smaller in size than ", kLargestDatum));
  }
  return absl::OkStatus();
}

absl::Status Optimizer::SetInput(std::span<const double> input) {
  PUSHSUM_RETURN_IF_ERROR(CheckInput(input));
  if (std::ranges::equal(input, this->input())) return absl::OkStatus();
  cost_->SetInput(input);
  RestartEveryone();
  return absl::OkStatus();
}

void Optimizer::RestoreProgress(std::span<const double> progress) {
  if (progress.size() != dimension() || !AllUnder(progress, kLargestEstimate)) {
    return;
  }
  estimate_.assign(progress.begin(), progress.end());
  regularizer().set.Project(estimate_);
}

}  // namespace pushsum
