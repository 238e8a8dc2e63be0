// Cholesky factorization that tells dependent columns from indefinite ones.

#ifndef PUSHSUM_CORE_OPTIMIZE_CHOLESKY_H_
#define PUSHSUM_CORE_OPTIMIZE_CHOLESKY_H_

#include <Eigen/Core>

namespace pushsum {

// Unlike Eigen's factorization, this one stops at the first column that depends
// on earlier ones, and reports the dependence. Its test for dependence does not
// change with the columns' scales.
class Cholesky {
 public:
  enum class Outcome : uint8_t { kDefinite, kDependent, kIndefinite };

  // Reads the lower triangle.
  explicit Cholesky(const Eigen::MatrixXd& matrix);

  Outcome outcome() const { return outcome_; }

  // For kDefinite: the solution of matrix * x = right, and an estimate of the
  // least eigenvalue of the matrix scaled to a unit diagonal.
  Eigen::VectorXd Solve(Eigen::VectorXd right) const;
  double flattest() const { return flattest_; }

  // For kDependent: a direction without curvature.
  const Eigen::VectorXd& flat_direction() const { return direction_; }

 private:
  // Solves L' x = right for as many leading rows as `right` has.
  void SolveBackwards(Eigen::Ref<Eigen::VectorXd> right) const;

  Eigen::MatrixXd lower_;
  Eigen::VectorXd direction_;
  Outcome outcome_ = Outcome::kDefinite;
  double flattest_ = 1;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_CHOLESKY_H_
