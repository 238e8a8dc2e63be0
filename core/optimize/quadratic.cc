#include "core/optimize/quadratic.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/optimize/cholesky.h"
#include "core/optimize/vectors.h"
#include "core/random.h"

namespace pushsum {
namespace {

constexpr double kNoBound = std::numeric_limits<double>::infinity();

// x' hessian x / 2 - pull . x + sum of l1[c] |x_c|, for low <= x_c <= high.
struct BoxedLasso {
  Eigen::MatrixXd hessian;
  Eigen::VectorXd pull;
  Eigen::VectorXd l1;
  double low = -kNoBound;
  double high = kNoBound;
};

// A primal active-set method. Each coordinate is either held at zero or at a
// bound, or free on one side of zero, where the objective is a plain quadratic.
class ActiveSet {
 public:
  ActiveSet(const BoxedLasso& problem, bool singular,
            std::span<const double> guess)
      : problem_(problem),
        x_(Eigen::VectorXd::Map(guess.data(), std::ssize(guess))),
        l1_(problem.l1),
        units_(problem.hessian.diagonal().cwiseAbs().cwiseSqrt()),
        sides_(Eigen::VectorXd::Zero(x_.size())) {
    DescendByCoordinates();
    double size = units_.cwiseProduct(x_).lpNorm<Eigen::Infinity>();
    for (Eigen::Index c = 0; c < x_.size(); ++c) {
      if (units_[c] > 0) {
        size = std::max(size, std::abs(problem.pull[c]) / units_[c]);
      }
      if (x_[c] != 0 && x_[c] > problem.low && x_[c] < problem.high) {
        Free(c, x_[c]);
      }
    }
    units_ *= size;
    if (!singular) return;
    // A slight, uneven extra penalty singles out one of many minimizers.
    Random random(1);
    for (Eigen::Index c = 0; c < x_.size(); ++c) {
      l1_[c] += 1e-11 * (1 + random.Uniform()) * units_[c];
    }
  }

  std::optional<QuadraticMinimum> Run() {
    for (Eigen::Index moves = 50 + 10 * x_.size(); moves > 0; --moves) {
      const Cholesky factor(problem_.hessian(free_, free_));
      if (factor.outcome() == Cholesky::Outcome::kIndefinite) break;
      const Eigen::VectorXd slope = FreeSlope(l1_);
      if (factor.outcome() == Cholesky::Outcome::kDependent) {
        const Eigen::VectorXd& flat = factor.flat_direction();
        if (!Advance(flat.dot(slope) > 0 ? -flat : flat, kNoBound)) break;
      } else if (!Advance(-factor.Solve(slope), 1) && !FreeSteepest()) {
        // The extra penalty has done its job; take its bias out again.
        Advance(-factor.Solve(FreeSlope(problem_.l1)), 1);
        // If it alone held a column at zero, that column only seemed dependent.
        if (l1_ != problem_.l1) {
          l1_ = problem_.l1;
          if (FreeSteepest()) break;
        }
        return QuadraticMinimum{{x_.begin(), x_.end()}, factor.flattest()};
      }
    }
    return std::nullopt;
  }

 private:
  // Cheap passes that settle most coordinates' sides before any factorization.
  void DescendByCoordinates() {
    Eigen::VectorXd slope = problem_.hessian * x_ - problem_.pull;
    for (int pass = 0; pass < 8; ++pass) {
      for (Eigen::Index c = 0; c < x_.size(); ++c) {
        const double bend = problem_.hessian(c, c);
        // Leaves a held coordinate alone if all that pulls on it is rounding.
        if (x_[c] == 0 && problem_.low <= 0 && problem_.high >= 0 &&
            std::abs(slope[c]) <= 1e-9 * std::abs(problem_.pull[c])) {
          continue;
        }
        const double best = std::clamp(
            bend > 0 ? Shrink(bend * x_[c] - slope[c], l1_[c]) / bend : 0,
            problem_.low, problem_.high);
        slope += (best - x_[c]) * problem_.hessian.col(c);
        x_[c] = best;
      }
    }
  }

  void Free(Eigen::Index c, double side) {
    sides_[c] = std::copysign(1.0, side);
    free_.push_back(c);
  }

  Eigen::VectorXd FreeSlope(const Eigen::VectorXd& l1) const {
    const Eigen::VectorXd slope =
        problem_.hessian * x_ - problem_.pull + l1.cwiseProduct(sides_);
    return slope(free_);
  }

  // Moves the free coordinates by up to `length` times `direction`. Returns
  // whether one of them met zero or a bound, where it is then held.
  bool Advance(const Eigen::VectorXd& direction, double length) {
    std::optional<Eigen::Index> blocker;
    double stop = 0;
    for (Eigen::Index i = 0; i < direction.size(); ++i) {
      if (direction[i] == 0) continue;
      const Eigen::Index c = free_[i];
      const double outer = direction[i] > 0 ? problem_.high : problem_.low;
      const double end = direction[i] * sides_[c] > 0
                             ? outer
                             : std::clamp(0.0, problem_.low, problem_.high);
      if (const double room = (end - x_[c]) / direction[i]; room < length) {
        length = std::max(room, 0.0);
        blocker = i;
        stop = end;
      }
    }
    if (length == kNoBound) return false;
    x_(free_) += length * direction;
    if (!blocker) return false;
    x_[free_[*blocker]] = stop;
    sides_[free_[*blocker]] = 0;
    free_.erase(free_.begin() + *blocker);
    return true;
  }

  // Frees the held coordinate that most wants to move, if any does.
  bool FreeSteepest() {
    const Eigen::VectorXd slope = problem_.hessian * x_ - problem_.pull;
    std::optional<std::pair<Eigen::Index, double>> best;
    double steepest = 1e-13;  // Anything less is rounding.
    for (Eigen::Index c = 0; c < x_.size(); ++c) {
      if (sides_[c] != 0 || units_[c] == 0) continue;
      for (const double way : {-1.0, 1.0}) {
        if (x_[c] == (way > 0 ? problem_.high : problem_.low)) continue;
        const double side = x_[c] == 0 ? way : std::copysign(1.0, x_[c]);
        const double fall = -way * (slope[c] + side * l1_[c]) / units_[c];
        if (fall <= steepest) continue;
        steepest = fall;
        best = {c, side};
      }
    }
    if (best) Free(best->first, best->second);
    return best.has_value();
  }

  const BoxedLasso& problem_;
  Eigen::VectorXd x_;
  Eigen::VectorXd l1_;
  Eigen::VectorXd units_;  // The natural size of each coordinate's slope.
  Eigen::VectorXd sides_;  // -1 or +1 if free, 0 if held.
  std::vector<Eigen::Index> free_;
};

std::optional<QuadraticMinimum> SolveBoxedLasso(const BoxedLasso& problem,
                                                std::span<const double> guess) {
  const Cholesky factor(problem.hessian);
  if (factor.outcome() == Cholesky::Outcome::kIndefinite) return std::nullopt;
  const bool singular = factor.outcome() == Cholesky::Outcome::kDependent;
  if (singular || !problem.l1.isZero(0) || problem.high != kNoBound) {
    return ActiveSet(problem, singular, guess).Run();
  }
  const Eigen::VectorXd x = factor.Solve(problem.pull);
  return QuadraticMinimum{{x.begin(), x.end()}, factor.flattest()};
}

// Where there are many minimizers, the shortest may fit in a ball that others
// do not. Proximal steps from zero lead to it, or near it with an l1 penalty.
std::optional<QuadraticMinimum> ShortestMinimum(BoxedLasso problem) {
  if (Cholesky(problem.hessian).outcome() != Cholesky::Outcome::kDependent) {
    return std::nullopt;
  }
  const double stiffness = 1e-6 * problem.hessian.diagonal().maxCoeff();
  problem.hessian.diagonal().array() += stiffness;
  const Eigen::VectorXd pull = problem.pull;
  std::vector<double> x(pull.size());
  for (int i = 0; i < 8; ++i) {
    problem.pull =
        pull + stiffness * Eigen::VectorXd::Map(x.data(), pull.size());
    std::optional<QuadraticMinimum> next = SolveBoxedLasso(problem, x);
    if (!next || Norm(Difference(next->x, x)) <= 1e-9 * Norm(x)) return next;
    x = std::move(next->x);
  }
  return std::nullopt;
}

// On the ball's surface, the minimum is the free one under some extra l2
// penalty, and 1 / |x| is nearly linear in that: a job for false position.
std::optional<QuadraticMinimum> SolveOnBall(BoxedLasso problem,
                                            const FeasibleSet& ball,
                                            std::span<const double> guess) {
  const Eigen::VectorXd diagonal = problem.hessian.diagonal();
  std::optional<QuadraticMinimum> minimum;
  const auto slack = [&](double extra) {
    problem.hessian.diagonal() = diagonal.array() + extra;
    minimum = SolveBoxedLasso(problem, guess);
    return minimum ? std::min(ball.radius / Norm(minimum->x), 1e6) - 1 : -1;
  };
  struct End {
    double extra;
    double slack;
  };
  End outside = {0, slack(0)};
  if (outside.slack >= 0) return minimum;
  minimum = ShortestMinimum(problem);
  if (minimum && Norm(minimum->x) <= ball.radius) return minimum;
  const double ample = problem.pull.norm() / ball.radius;
  End inside = {ample, slack(ample)};
  const End* moved = nullptr;
  for (int i = 0; i < 100 && inside.slack > -1e-14; ++i) {
    const double share = outside.slack / (outside.slack - inside.slack);
    const double extra = std::lerp(outside.extra, inside.extra, share);
    const End next = {extra, slack(extra)};
    if (minimum && std::abs(next.slack) <= 1e-14 / minimum->flattest) {
      ball.Project(minimum->x);
      return minimum;
    }
    End& same = next.slack < 0 ? outside : inside;
    // The Illinois rule: an end that stays put twice has its slack halved.
    if (moved == &same) (next.slack < 0 ? inside : outside).slack /= 2;
    same = next;
    moved = &same;
  }
  return std::nullopt;
}

}  // namespace

std::optional<QuadraticMinimum> MinimizeQuadratic(
    std::span<const double> triangle, std::span<const double> pull,
    const Regularizer& regularizer, std::span<const double> guess) {
  const Eigen::Index d = std::ssize(pull);
  BoxedLasso problem = {Eigen::MatrixXd(d, d),
                        Eigen::VectorXd::Map(pull.data(), d),
                        Eigen::VectorXd(d)};
  for (Eigen::Index row = 0; row < d; ++row) {
    for (Eigen::Index c = 0; c <= row; ++c) {
      problem.hessian(row, c) = problem.hessian(c, row) =
          triangle[Packed(row, c)];
    }
    problem.hessian(row, row) += regularizer.l2_at(row, d);
    problem.l1[row] = regularizer.l1_at(row, d);
  }
  const FeasibleSet& set = regularizer.set;
  if (set.kind == FeasibleSet::Kind::kBall) {
    return SolveOnBall(std::move(problem), set, guess);
  }
  if (set.kind == FeasibleSet::Kind::kBox) {
    problem.low = set.low;
    problem.high = set.high;
  }
  return SolveBoxedLasso(problem, guess);
}

}  // namespace pushsum
