#include "core/optimize/cholesky.h"

#include <algorithm>
#include <cmath>

namespace pushsum {

Cholesky::Cholesky(const Eigen::MatrixXd& matrix) : lower_(matrix) {
  constexpr double kSuspect = 1e-3;
  constexpr double kRounding = 1e-13;
  const Eigen::Index n = matrix.rows();
  for (Eigen::Index k = 0; k < n; ++k) {
    auto column = lower_.col(k).tail(n - k);
    column.noalias() -=
        lower_.bottomLeftCorner(n - k, k) * lower_.row(k).head(k).transpose();
    const double pivot = column[0];
    double size = std::abs(matrix(k, k));
    if (!(pivot > kSuspect * size)) {
      // The pivot is the curvature along this direction; rounding errors in it
      // come from every column that the direction touches.
      direction_ = Eigen::VectorXd::Unit(n, k);
      direction_.head(k) = -lower_.row(k).head(k).transpose();
      SolveBackwards(direction_.head(k));
      size = direction_.cwiseAbs2().dot(matrix.diagonal().cwiseAbs());
    }
    if (!(pivot > kRounding * size)) {
      outcome_ = pivot >= -kRounding * size ? Outcome::kDependent
                                            : Outcome::kIndefinite;
      return;
    }
    flattest_ = std::min(flattest_, pivot / size);
    column /= std::sqrt(pivot);
  }
}

void Cholesky::SolveBackwards(Eigen::Ref<Eigen::VectorXd> right) const {
  const Eigen::Index n = right.size();
  for (Eigen::Index k = n - 1; k >= 0; --k) {
    const Eigen::Index below = n - k - 1;
    right[k] -= lower_.col(k).segment(k + 1, below).dot(right.tail(below));
    right[k] /= lower_(k, k);
  }
}

Eigen::VectorXd Cholesky::Solve(Eigen::VectorXd right) const {
  const Eigen::Index n = right.size();
  for (Eigen::Index k = 0; k < n; ++k) {
    right[k] /= lower_(k, k);
    right.tail(n - k - 1) -= right[k] * lower_.col(k).tail(n - k - 1);
  }
  SolveBackwards(right);
  return right;
}

}  // namespace pushsum
