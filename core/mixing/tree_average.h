// An average that one cycle adds up exactly.

#ifndef PUSHSUM_CORE_MIXING_TREE_AVERAGE_H_
#define PUSHSUM_CORE_MIXING_TREE_AVERAGE_H_

#include <optional>
#include <span>
#include <utility>

#include "core/average.h"
#include "core/cycle/mixing.h"

namespace pushsum {

// A part holds the sum of weight * input, and then the sum of the weights, as
// double-doubles: all the high halves, then all the low ones. The root divides
// once, and sends the means and the total weight down.
class TreeAverage final : public Mixing {
 public:
  explicit TreeAverage(Average task) : task_(std::move(task)) {}

  const Task& task() const override { return task_; }
  void BeginEpoch(std::span<const double> input) override { TakeInput(input); }
  void TakeInput(std::span<const double> input) override;
  std::optional<Payload> Contribute() override;
  bool Combine(Payload& sum, const Payload& part) const override;
  Conclusion Conclude(Payload sum) override;
  std::optional<Answer> Adopt(const Payload& payload) override;
  void Serve(const Answer* answer, Report& report) const override;

 private:
  Average task_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MIXING_TREE_AVERAGE_H_
