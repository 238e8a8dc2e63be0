// An average that one cycle adds up exactly.

#ifndef PUSHSUM_CORE_MIXING_TREE_AVERAGE_H_
#define PUSHSUM_CORE_MIXING_TREE_AVERAGE_H_

#include <optional>
#include <span>
#include <utility>

#include "core/average.h"
#include "core/cycle/tree_task.h"

namespace pushsum {

// A part holds the sum of weight * input, and then the sum of the weights, as
// double-doubles: all the high halves, then all the low ones. A leaf with
// the weight 1 leaves out its low halves, which are all 0. The root divides
// once, and sends the means and the total weight down.
class TreeAverage final : public TreeTask {
 public:
  explicit TreeAverage(Average task) : task_(std::move(task)) {}

  size_t dimension() const override { return task_.dimension(); }
  double tolerance() const override { return task_.tolerance(); }
  absl::Status CheckInput(std::span<const double> input) const override {
    return task_.CheckInput(input);
  }
  absl::Status SetInput(std::span<const double> input) override {
    return task_.SetInput(input);
  }
  std::span<const double> input() const override { return task_.input(); }

  std::optional<Payload> Contribute() override;
  bool Combine(Payload& sum, const Payload& part) const override;
  Conclusion Conclude(Payload sum) override;
  std::optional<Answer> Adopt(const Payload& payload) override;

 private:
  void Provisional(Report& report) const override;

  Average task_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MIXING_TREE_AVERAGE_H_
