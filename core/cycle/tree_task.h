// A task that is computed by cycles alone, with no gossip.

#ifndef PUSHSUM_CORE_CYCLE_TREE_TASK_H_
#define PUSHSUM_CORE_CYCLE_TREE_TASK_H_

#include <span>

#include "core/cycle/mixing.h"
#include "core/task.h"

namespace pushsum {

// A TreeTask is both a Task and the Mixing that computes it. It implements only
// the methods of Task that describe the problem: the dimension, the tolerance,
// the input and the saved progress. It has no mass, so it needs a Member, and a
// bare Agent cannot run it.
class TreeTask : public Task, public Mixing {
 public:
  const Task& task() const final { return *this; }
  void BeginEpoch(std::span<const double> input) override { TakeInput(input); }
  void TakeInput(std::span<const double> input) override {
    if (!input.empty()) SetInput(input).IgnoreError();  // It has been checked.
  }

  // Serves the answer, or Provisional where there is none.
  void Serve(const Answer* answer, Report& report) const final;

  size_t width() const final { return dimension(); }
  double Floor(size_t /*c*/) const override { return 0; }

 protected:
  // Fills in the estimate and the readout to show while there is no answer.
  virtual void Provisional(Report& report) const = 0;

 private:
  void Begin(Mass& /*mass*/) final {}
  bool wants_step() const final { return false; }
  void Step(Mass& /*mass*/, const StepContext& /*context*/) final {}
  void Estimate(const Mass& /*mass*/, size_t /*first*/,
                std::span<double> /*out*/) const final {}
  bool satisfied() const final { return false; }
  Readout Read(const Mass& /*mass*/) const final { return {}; }
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_TREE_TASK_H_
