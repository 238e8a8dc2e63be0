// Fits a linear model to the members' rows, on exact sums.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_FIT_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_FIT_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "core/cycle/tree_task.h"
#include "core/optimize/loss.h"
#include "core/optimize/regularizer.h"
#include "core/optimize/rows.h"

namespace pushsum {

enum class FitMethod : uint8_t {
  kNewton,         // For smooth losses.
  kLbfgs,          // For smooth losses with many features.
  kInteriorPoint,  // For the hinge, absolute and quantile losses.
};

// Up to this many coordinates, a Hessian costs little to send and to factor.
inline constexpr size_t kFewCoordinates = 301;
// Newton and the interior-point method send and factor a matrix with this many
// rows at most.
inline constexpr size_t kMostMatrixCoordinates = 2001;

struct FitOptions {
  // x holds one run of `columns` coefficients for each output.
  size_t dimension() const { return outputs * columns; }

  FitMethod method = FitMethod::kNewton;
  Loss loss;
  // It must have no constraint set. If there is an intercept, it is the last
  // column of the rows, which must hold ones. It is then the last coefficient
  // of each output.
  Regularizer regularizer;
  size_t columns = 1;
  // The number of classes for the multinomial loss, and otherwise 1.
  size_t outputs = 1;
  double tolerance = 1e-8;
  // Fails after this many rounds without an answer. A cycle counts as two, one
  // up and one down.
  std::optional<uint64_t> rounds;
};

// One member's task, which minimizes the mean loss over all members' rows plus
// the penalties. The method must suit the loss, and every member must have the
// same options. A member may have no rows.
//
// In each cycle the members add up something over their rows, and the root
// takes one step of an ordinary method. Every member keeps the latest point,
// which is its saved progress, and a new computation goes on from there.
std::unique_ptr<TreeTask> MakeFit(Rows rows, const FitOptions& options);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_FIT_H_
