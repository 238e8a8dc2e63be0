// Random problems of all three kinds whose answers have a closed form.

#ifndef PUSHSUM_SIM_CHAOS_PROBLEM_H_
#define PUSHSUM_SIM_CHAOS_PROBLEM_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "core/cycle/answer.h"
#include "core/random.h"
#include "core/task.h"

namespace pushsum::sim {

// For any set of members, the answer is a weighted mean: of the inputs, of the
// centres of quadratic costs, or of the prices at which each generator would
// meet its own agent's demand.
class ChaosProblem {
 public:
  enum class Kind : uint8_t {
    kAverage,
    kDispatch,
    kNewton,
    kGradientTracking,
    kTreeDispatch
  };
  using Input = std::vector<double>;

  static constexpr double kTolerance = 1e-9;

  ChaosProblem(Kind kind, size_t agents, Random& random);

  std::string_view name() const;
  bool is_average() const { return kind_ == Kind::kAverage; }
  Input RandomInput(Random& random) const;
  std::unique_ptr<Task> MakeTask(size_t agent, const Input& input) const;

  struct Truth {
    double value;
    double allowed_error;  // What `converged` promises.
  };

  // Takes every agent's input, and counts those of the members.
  std::vector<Truth> Solve(std::span<const size_t> members,
                           const std::vector<Input>& inputs) const;
  static bool Matches(std::span<const Truth> truths,
                      std::span<const double> values);

  // For a dispatch on the tree, whether supply meets demand and the agent's
  // outputs are right for the price. True for any other problem.
  bool IsBalanced(size_t agent, const Answer& answer) const;

 private:
  bool is_dispatch() const {
    return kind_ == Kind::kDispatch || kind_ == Kind::kTreeDispatch;
  }

  Kind kind_;
  size_t dimension_;
  double scale_ = 1;
  // Whether the inputs are all near 20, like temperatures, so that an estimate
  // which overshoots is easy to detect.
  bool are_readings_ = false;
  std::vector<double> weights_;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_PROBLEM_H_
