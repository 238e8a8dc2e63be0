// The dense algebra that the root does with the members' matrices.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_MATRICES_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_MATRICES_H_

#include <Eigen/Core>
#include <optional>
#include <span>

#include "core/optimize/fit/stage.h"

namespace pushsum::fit {

inline Eigen::VectorXd ToVector(std::span<const double> numbers) {
  return Eigen::VectorXd::Map(numbers.data(), std::ssize(numbers));
}

inline std::span<const double> ToSpan(const Eigen::VectorXd& vector) {
  return {vector.data(), static_cast<size_t>(vector.size())};
}

// Reads a lower triangle from the start of the numbers, and returns that
// symmetric matrix divided by the number of rows of data.
Eigen::MatrixXd MeanMatrix(const Fitting& fitting,
                           std::span<const double> triangle);

// The Hessian by y of |x|^2 / 2 without the intercept, for one output.
Eigen::MatrixXd RidgeMatrix(const Fitting& fitting);

// The Cholesky factor U of a Hessian U' U with respect to y. If the Hessian is
// singular, its diagonal is raised by the smallest fraction that is enough.
class Factor {
 public:
  // Returns nothing if the matrix is far from positive semidefinite.
  static std::optional<Factor> Of(const Fitting& fitting,
                                  Eigen::MatrixXd hessian);

  const Eigen::MatrixXd& upper() const { return upper_; }
  // These apply the inverse of U', and that of the Hessian.
  Eigen::VectorXd HalfSolve(Eigen::VectorXd right) const;
  Eigen::VectorXd Solve(Eigen::VectorXd right) const;

 private:
  Eigen::MatrixXd upper_;
};

// For the upper triangle U of a matrix's leading corner, which is as large as
// `right`, these apply the inverse of U and that of U'.
Eigen::VectorXd SolveUpper(const Eigen::MatrixXd& matrix,
                           Eigen::VectorXd right);
Eigen::VectorXd SolveUpperTransposed(const Eigen::MatrixXd& matrix,
                                     Eigen::VectorXd right);

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_MATRICES_H_
