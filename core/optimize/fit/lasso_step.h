// Newton's step under an l1 penalty.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_LASSO_STEP_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_LASSO_STEP_H_

#include <Eigen/Core>
#include <optional>

namespace pushsum::fit {

// The problem is to minimize, over s,
//   |root s + offset|^2 / 2 + the sum of l1[i] |x[i] + s[i]|.
// `root` is a square root of the Hessian, which is given in that form because
// the Hessian itself may be too badly conditioned to write down.
struct LassoStep {
  // Returns an s for which the zeros of x + s are exact, or nothing if rounding
  // keeps the search from ending.
  std::optional<Eigen::VectorXd> Solve() const;

  Eigen::MatrixXd root;  // Square, and not singular.
  Eigen::VectorXd offset;
  Eigen::VectorXd x;
  Eigen::VectorXd l1;
  // A coordinate stays at zero until its slope exceeds its l1 by this much.
  Eigen::VectorXd slack;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_LASSO_STEP_H_
