#include "core/optimize/fit/matrices.h"

#include <Eigen/Cholesky>
#include <utility>
#include <vector>

namespace pushsum::fit {

Eigen::MatrixXd MeanMatrix(const Fitting& fitting,
                           std::span<const double> triangle) {
  const auto d = static_cast<Eigen::Index>(fitting.options.columns);
  Eigen::MatrixXd matrix(d, d);
  for (Eigen::Index i = 0; i < d; ++i) {
    for (Eigen::Index j = 0; j <= i; ++j) {
      matrix(i, j) = matrix(j, i) =
          triangle[Packed(i, j)] / fitting.survey.rows;
    }
  }
  return matrix;
}

Eigen::MatrixXd RidgeMatrix(const Fitting& fitting) {
  const auto d = static_cast<Eigen::Index>(fitting.options.columns);
  const bool intercept = fitting.options.regularizer.intercept;
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Identity(d, d);
  if (intercept) matrix(d - 1, d - 1) = 0;
  for (const Basis::Replacement& replaced : fitting.basis.replacements()) {
    std::vector<double> x = replaced.shares;
    x[replaced.column] = 1;
    if (intercept) x.back() = 0;
    const Eigen::VectorXd line = ToVector(fitting.basis.GradientToY(x));
    const auto c = static_cast<Eigen::Index>(replaced.column);
    matrix.col(c) = line;
    matrix.row(c) = line;
  }
  return matrix;
}

std::optional<Factor> Factor::Of(const Fitting& fitting,
                                 Eigen::MatrixXd hessian) {
  Eigen::VectorXd diagonal = hessian.diagonal();
  for (Eigen::Index i = 0; i < diagonal.size(); ++i) {
    const double unit = fitting.basis_units[i % fitting.options.columns];
    if (diagonal[i] <= 0) diagonal[i] = 1e-24 * unit * unit;
  }
  for (const double share : {1e-14, 1e-12, 1e-9, 1e-6}) {
    hessian.diagonal() = (1 + share) * diagonal;
    const Eigen::LLT<Eigen::MatrixXd> cholesky(hessian);
    if (cholesky.info() != Eigen::Success) continue;
    Factor factor;
    factor.upper_ = cholesky.matrixU();
    return factor;
  }
  return std::nullopt;
}

Eigen::VectorXd Factor::HalfSolve(Eigen::VectorXd right) const {
  return SolveUpperTransposed(upper_, std::move(right));
}

Eigen::VectorXd Factor::Solve(Eigen::VectorXd right) const {
  return SolveUpper(upper_, HalfSolve(std::move(right)));
}

Eigen::VectorXd SolveUpper(const Eigen::MatrixXd& matrix,
                           Eigen::VectorXd right) {
  const Eigen::Index size = right.size();
  if (size == 0) return right;
  return matrix.topLeftCorner(size, size)
      .triangularView<Eigen::Upper>()
      .solve(right);
}

Eigen::VectorXd SolveUpperTransposed(const Eigen::MatrixXd& matrix,
                                     Eigen::VectorXd right) {
  const Eigen::Index size = right.size();
  if (size == 0) return right;
  return matrix.topLeftCorner(size, size)
      .transpose()
      .triangularView<Eigen::Lower>()
      .solve(right);
}

}  // namespace pushsum::fit
