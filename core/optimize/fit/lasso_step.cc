#include "core/optimize/fit/lasso_step.h"

#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "core/optimize/fit/matrices.h"

namespace pushsum::fit {
namespace {

// An active-set method. Each coordinate is either held at zero, or free on one
// side of it, where the objective is a plain quadratic. The free columns come
// first in the matrix, and rotations of its rows keep them triangular.
class LassoSearch {
 public:
  explicit LassoSearch(const LassoStep& problem)
      : problem_(problem),
        size_(problem.x.size()),
        matrix_(size_, size_ + 1),
        order_(size_),
        step_(Eigen::VectorXd::Zero(size_)),
        sides_(Eigen::VectorXd::Zero(size_)) {
    matrix_.leftCols(size_) = problem.root;
    matrix_.col(size_) = problem.offset;
    std::iota(order_.begin(), order_.end(), 0);
    for (Eigen::Index i = 0; i < size_; ++i) {
      if (problem.x[i] != 0 || problem.l1[i] == 0) Free(i, problem.x[i]);
    }
  }

  std::optional<Eigen::VectorXd> Run() {
    for (Eigen::Index moves = 50 + 10 * size_; moves > 0; --moves) {
      if (Advance() && !FreeSteepest()) return step_;
    }
    return std::nullopt;
  }

 private:
  // The last column is root s + offset.
  auto residual() { return matrix_.col(size_); }

  void Swap(Eigen::Index a, Eigen::Index b) {
    matrix_.col(a).swap(matrix_.col(b));
    std::swap(order_[a], order_[b]);
  }

  // Clears an entry under the diagonal.
  void Clear(Eigen::Index row, Eigen::Index column) {
    if (matrix_(row, column) == 0) return;
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(matrix_(column, column), matrix_(row, column));
    matrix_.rightCols(size_ + 1 - column)
        .applyOnTheLeft(column, row, rotation.adjoint());
    matrix_(row, column) = 0;
  }

  void Free(Eigen::Index place, double side) {
    sides_[order_[place]] = std::copysign(1.0, side);
    Swap(place, free_);
    for (Eigen::Index row = free_ + 1; row < size_; ++row) Clear(row, free_);
    ++free_;
  }

  void Hold(Eigen::Index place) {
    step_[order_[place]] = -problem_.x[order_[place]];
    for (--free_; place < free_; ++place) {
      Swap(place, place + 1);
      Clear(place + 1, place);
    }
  }

  // Moves the free coordinates towards their minimum. Returns false if one of
  // them meets zero on the way, where it is then held.
  bool Advance() {
    Eigen::VectorXd pull(free_);
    for (Eigen::Index p = 0; p < free_; ++p) {
      pull[p] = -problem_.l1[order_[p]] * sides_[order_[p]];
    }
    const Eigen::VectorXd goal = SolveUpperTransposed(matrix_, pull);
    const Eigen::VectorXd change = goal - residual().head(free_);
    const Eigen::VectorXd move = SolveUpper(matrix_, change);
    double length = 1;
    std::optional<Eigen::Index> blocker;
    for (Eigen::Index p = 0; p < free_; ++p) {
      const Eigen::Index i = order_[p];
      if (problem_.l1[i] == 0 || move[p] * sides_[i] >= 0) continue;
      const double room = -(problem_.x[i] + step_[i]) / move[p];
      if (room > length) continue;
      length = std::max(room, 0.0);
      blocker = p;
    }
    for (Eigen::Index p = 0; p < free_; ++p) {
      step_[order_[p]] += length * move[p];
    }
    if (!blocker) {
      residual().head(free_) = goal;
      return true;
    }
    residual().head(free_) += length * change;
    Hold(*blocker);
    return false;
  }

  // Frees the held coordinate that has the most to gain, if any has.
  bool FreeSteepest() {
    std::optional<std::pair<Eigen::Index, double>> best;
    double steepest = 0;
    for (Eigen::Index p = free_; p < size_; ++p) {
      const double slope = matrix_.col(p).dot(residual());
      const double excess =
          std::abs(slope) - problem_.l1[order_[p]] - problem_.slack[order_[p]];
      const double gain = excess / matrix_.col(p).norm();
      if (gain <= steepest) continue;
      steepest = gain;
      best = {p, -slope};
    }
    if (best) Free(best->first, best->second);
    return best.has_value();
  }

  const LassoStep& problem_;
  Eigen::Index size_;
  Eigen::Index free_ = 0;
  Eigen::MatrixXd matrix_;
  std::vector<Eigen::Index> order_;  // The coordinate at each place.
  Eigen::VectorXd step_;
  Eigen::VectorXd sides_;
};

}  // namespace

std::optional<Eigen::VectorXd> LassoStep::Solve() const {
  return LassoSearch(*this).Run();
}

}  // namespace pushsum::fit
