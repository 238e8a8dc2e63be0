// The base class of the optimization methods that run on gossip.

#ifndef PUSHSUM_CORE_OPTIMIZE_OPTIMIZER_H_
#define PUSHSUM_CORE_OPTIMIZE_OPTIMIZER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/optimize/cost.h"
#include "core/optimize/regularizer.h"
#include "core/task.h"

namespace pushsum {

struct OptimizerOptions {
  size_t dimension = 1;  // Of x, the intercept included.
  Regularizer regularizer;
  double tolerance = 1e-8;
  // Unset, a method derives its step from the problem.
  std::optional<double> step;
  // Fails after this many rounds without an answer.
  std::optional<uint64_t> rounds;
  // Passed on in each readout. It may be null.
  std::shared_ptr<const Schema> schema = {};
};

// A method publishes numbers, each in a slot, and reads back their means over
// the members, weighted by Cost::weight(). It reads once for each sweep (see
// StepContext::sweeps), so loss and tick rates hardly change how it behaves.
//
// clock() holds a generation in its high bits and a logical round in its low
// bits. A changed input raises the generation. Every member that hears of that
// restarts the method from its estimate, within the same epoch. The highest
// values of the round are reserved for telling the others of a failure.
class Optimizer : public Task {
 public:
  size_t width() const final { return means_.size(); }
  size_t dimension() const final { return options_.dimension; }
  void Begin(Mass& mass) final;
  bool wants_step() const final { return true; }
  void Step(Mass& mass, const StepContext& context) final;
  uint64_t clock() const final;
  void Estimate(const Mass& mass, size_t first,
                std::span<double> out) const final;
  bool satisfied() const final;
  bool NeedsFreshSums(const Mass& /*mass*/) const final { return coarse_; }
  Readout Read(const Mass& mass) const override;
  absl::Status CheckInput(std::span<const double> input) const final;
  absl::Status SetInput(std::span<const double> input) final;
  std::span<const double> input() const final { return cost_->input(); }
  std::vector<double> SaveProgress() const final { return estimate_; }
  void RestoreProgress(std::span<const double> progress) final;

 protected:
  enum class Failure : uint8_t { kNone, kBudget, kNoMinimum, kDiverged };

  // An estimate beyond this has diverged.
  static constexpr double kLargestEstimate = 1e70;

  // The method publishes `slots` numbers.
  Optimizer(std::shared_ptr<Cost> cost, const OptimizerOptions& options,
            size_t slots);

  // Starts afresh from estimate(). What was published before still stands.
  virtual void Restart() = 0;

  // Runs every round, and then Sweep if there are new means.
  virtual void Round() {}
  virtual void Sweep() = 0;

  // Replaces this agent's numbers from slot `first` on, or fails as diverged if
  // they are too large. These and MeanNow work within the three calls above.
  void Publish(size_t first, std::span<const double> values);
  void Publish(size_t slot, double value) { Publish(slot, {&value, 1}); }

  // The mean at this instant, which is noisy while the agent's weight is low.
  double MeanNow(size_t slot) const;

  // The mean over the last sweep.
  double mean(size_t slot) const { return means_[slot]; }
  std::span<const double> means(size_t first, size_t count) const {
    return std::span(means_).subspan(first, count);
  }

  // This agent's Cost::weight() over the members' mean.
  double prominence() const { return prominence_; }

  // The point of the feasible set that is nearest to zero.
  std::vector<double> Origin() const;

  // Takes a new estimate, or fails as diverged.
  void SetEstimate(std::span<const double> x);
  const std::vector<double>& estimate() const { return estimate_; }

  // Notes the size of the numbers now in play. If they were once far larger,
  // the running sums are too coarse for them, and the task asks for new ones.
  void NoteSize(double size);

  // Records a sweep's findings. The task is satisfied once the stopping rule
  // has held for `patience` sweeps running.
  void Report(double objective, double optimality);
  void Judge(bool rule_holds, size_t patience);
  void Fail(Failure failure);
  Failure failure() const { return failure_; }
  bool failed() const { return failure_ != Failure::kNone; }

  Cost& cost() const { return *cost_; }
  const OptimizerOptions& options() const { return options_; }
  const Regularizer& regularizer() const { return options_.regularizer; }

  // The logical round, from 1: it jumps to the highest that a neighbour sent.
  uint64_t round() const { return round_; }

  size_t members() const { return context_.members; }

  // Enough sweeps for a disagreement to show, even on a long, thin graph.
  size_t SweepsToCross() const;

  // Asks for a new generation, as a changed input does.
  void RestartEveryone() { restart_wanted_ = true; }
  bool restarting() const { return restart_wanted_; }

 private:
  void StartGeneration(uint64_t generation);
  void FollowClock(uint64_t heard);
  bool CollectMeans(const StepContext& context);

  std::shared_ptr<Cost> cost_;
  OptimizerOptions options_;
  std::vector<double> estimate_;
  Mass* mass_ = nullptr;  // Set only during Begin and Step.

  // The last coordinate of both is the cost's weight.
  std::vector<double> window_;
  std::vector<double> means_;
  double window_weight_ = 0;  // Push-sum's w, summed like window_.
  double usual_weight_ = 0;
  double prominence_ = 1;
  double largest_size_ = 0;
  bool coarse_ = false;
  StepContext context_;

  uint64_t generation_ = 0;
  uint64_t round_ = 0;
  uint64_t rounds_spent_ = 0;
  bool restart_wanted_ = false;
  size_t calm_sweeps_ = 0;
  bool calm_ = false;
  Failure failure_ = Failure::kNone;
  std::optional<double> objective_;
  std::optional<double> optimality_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_OPTIMIZER_H_
