// The weighted mean of inputs that may change.

#ifndef PUSHSUM_CORE_AVERAGE_H_
#define PUSHSUM_CORE_AVERAGE_H_

#include <vector>

#include "core/task.h"

namespace pushsum {

// The agent puts two things into its mass: weight * input, and weight. Push-sum
// finds the mean of each, and the estimate is the first mean over the second.
// Here `weight` is the user's, and is not push-sum's w. Keeping the two apart
// lets it be of any size, and also gives the members' total weight.
class Average final : public Task {
 public:
  // A mean that is nearer to zero than this fraction of the largest input is
  // held to an absolute tolerance instead of a relative one.
  static constexpr double kFloorShare = 1e-6;

  // Requires a positive weight and an input that SetInput would accept.
  explicit Average(std::vector<double> input, double weight = 1,
                   double tolerance = 1e-9);

  // An agent that adds nothing to the mean until SetInput is first called. It
  // passes the others' mass on, and has an estimate once some has reached it.
  // With the weight 0 it is a relay, which refuses every input.
  static Average WithoutInput(size_t dimension, double weight,
                              double tolerance = 1e-9);

  // The readout to use when no member has an input.
  static Readout NoInputAnywhere();

  // What it adds to the members' total weight: 0 while it has no input.
  double weight() const { return has_input_ ? weight_ : 0; }

  size_t width() const override { return input_.size() + 1; }
  size_t dimension() const override { return input_.size(); }
  void Begin(Mass& mass) override;
  bool wants_step() const override { return held_back_; }
  void Step(Mass& mass, const StepContext& context) override;
  void Estimate(const Mass& mass, size_t first,
                std::span<double> out) const override;
  bool satisfied() const override { return !held_back_; }
  bool busy() const override { return false; }
  double tolerance() const override { return tolerance_; }
  double Floor(size_t c) const override;
  double Noise(const Mass& mass, size_t c) const override;
  bool NeedsFreshSums(const Mass& mass) const override;
  Readout Read(const Mass& mass) const override;
  absl::Status CheckInput(std::span<const double> input) const override;
  absl::Status SetInput(std::span<const double> input) override;
  // Empty while it has none.
  std::span<const double> input() const override {
    return std::span(input_).first(has_input_ ? input_.size() : 0);
  }

 private:
  void ContributeInput(Mass& mass);

  std::vector<double> input_;
  double weight_;
  double tolerance_;
  bool has_input_ = true;
  bool held_back_ = false;
  bool changed_this_epoch_ = false;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_AVERAGE_H_
