// Limited-memory BFGS, at one cycle for each point that it tries.
//
// Under an l1 penalty each step keeps to one orthant, where the penalty is
// linear: a coordinate stops at zero, and leaves it only downhill.

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <utility>

#include "core/optimize/fit/gap.h"
#include "core/optimize/fit/matrices.h"
#include "core/optimize/fit/stage.h"

namespace pushsum::fit {
namespace {

class Lbfgs final : public Stage {
 public:
  explicit Lbfgs(Fitting& fitting)
      : fit_(fitting),
        options_(fitting.options),
        newton_follows_(options_.dimension() <= kMostMatrixCoordinates) {}

  Request Start() override { return Try(ToVector(fit_.progress.x)); }

  std::optional<Request> Next(const Sums& sums) override {
    Point point = ReadPoint(sums);
    if (here_.x.size() == 0) {
      if (point.objective > fit_.survey.loss_at_zero && !point.x.isZero(0)) {
        return Try(Eigen::VectorXd::Zero(point.x.size()));
      }
    } else if (const double shrink = Backtrack(point); shrink < 1) {
      length_ *= shrink;
      if (length_ < 1e-20 || ++idle_cycles_ > kPatience) return Finish();
      return Try(Ahead());
    } else {
      Remember(point);
    }
    here_ = std::move(point);
    ChooseDirection();
    if (Judge()) return Finish();
    length_ = 1;
    return Try(Ahead());
  }

 private:
  static constexpr size_t kMemory = 20;
  // It gives up after this many cycles in which nothing improves.
  static constexpr int kPatience = 100;

  struct Point {
    Eigen::VectorXd x;
    double objective = 0;
    double gap = 0;
    Eigen::VectorXd gradient;  // With the l2 penalty, and without l1.
    Eigen::VectorXd diagonal;  // Of the loss's Hessian.
  };

  struct Pair {
    Eigen::VectorXd step;
    Eigen::VectorXd change;  // Of the gradient.
  };

  Request Try(Eigen::VectorXd x) {
    trial_ = std::move(x);
    return {Question::kGradient, {ToSpan(trial_)}};
  }

  Point ReadPoint(const Sums& sums) const {
    const double rows = fit_.survey.rows;
    const std::span<const double> totals = sums.totals;
    const auto x = ToSpan(trial_);
    const double loss = totals[0] / rows;
    Point point = {trial_, loss + fit_.Penalty(x), 0,
                   ToVector(totals.subspan(2, x.size())) / rows,
                   ToVector(totals.last(x.size())) / rows};
    point.gap = GapBound(fit_, x, loss, ToSpan(point.gradient));
    point.gradient += ToVector(fit_.RidgeGradient(x));
    return point;
  }

  Eigen::VectorXd Ahead() const {
    Eigen::VectorXd x = here_.x + length_ * direction_;
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      const double side = here_.x[i] != 0 ? here_.x[i] : -slope_[i];
      if (fit_.l1(i) > 0 && x[i] * side <= 0) x[i] = 0;
    }
    return x;
  }

  // Returns 1 if the point is good enough, or else what to shorten the step by.
  double Backtrack(const Point& point) const {
    const Eigen::VectorXd step = point.x - here_.x;
    const double first_order = slope_.dot(step);
    double rise = point.objective - here_.objective;
    // Where rounding hides the rise, the slopes at both ends still show it.
    if (std::abs(rise) <= 1e-12 * here_.objective) {
      rise = first_order + (point.gradient - here_.gradient).dot(step) / 2;
    }
    if (first_order >= 0) return 0.1;
    if (rise <= 1e-4 * first_order) return 1;
    return std::clamp(first_order / (2 * (first_order - rise)), 0.01, 0.5);
  }

  void Remember(const Point& point) {
    pairs_.push_back({point.x - here_.x, point.gradient - here_.gradient});
    if (pairs_.size() > kMemory) pairs_.pop_front();
  }

  // The first guess at the inverse Hessian, which makes the steps independent
  // of the columns' units and, with an intercept, of their means.
  Eigen::VectorXd Precondition(Eigen::VectorXd v) const {
    const auto d = static_cast<Eigen::Index>(options_.columns);
    const bool intercept = options_.regularizer.intercept;
    for (Eigen::Index first = 0; first < v.size(); first += d) {
      const double last = v[first + d - 1];
      double shift = 0;
      for (Eigen::Index c = 0; c < d; ++c) {
        const Eigen::Index i = first + c;
        const double square = fit_.survey.units[c] * fit_.survey.units[c];
        const double mean = intercept && c + 1 < d ? fit_.survey.means[c] : 0;
        const double varying =
            square > 0 ? std::max(1 - mean * mean / square, 1e-14) : 0;
        // A little of the largest curvature stands in where the loss has none.
        const double curvature =
            varying * std::max(here_.diagonal[i], 1e-4 * square) + fit_.l2(i);
        v[i] = curvature > 0 ? free_[i] * (v[i] - mean * last) / curvature : 0;
        shift += mean * v[i];
      }
      v[first + d - 1] -= shift;
    }
    return v;
  }

  // The steepest slope of the whole objective, and which coordinates may move.
  void FindSlope() {
    slope_ = here_.gradient;
    free_ = Eigen::VectorXd::Ones(slope_.size());
    for (Eigen::Index i = 0; i < slope_.size(); ++i) {
      const double l1 = fit_.l1(i);
      slope_[i] = here_.x[i] != 0 ? slope_[i] + std::copysign(l1, here_.x[i])
                                  : Shrink(slope_[i], l1);
      if (l1 > 0 && here_.x[i] == 0 && slope_[i] == 0) free_[i] = 0;
    }
  }

  // The two-loop recursion, within the coordinates that may move.
  void ChooseDirection() {
    FindSlope();
    std::vector<double> curvatures(pairs_.size());
    std::vector<double> shares(pairs_.size());
    std::optional<double> scale;
    Eigen::VectorXd v = -slope_;
    for (size_t k = pairs_.size(); k-- > 0;) {
      const Eigen::VectorXd change = pairs_[k].change.cwiseProduct(free_);
      curvatures[k] = change.dot(pairs_[k].step);
      if (curvatures[k] <= 0) continue;
      if (!scale) scale = curvatures[k] / change.dot(Precondition(change));
      shares[k] = pairs_[k].step.dot(v) / curvatures[k];
      v -= shares[k] * change;
    }
    v = scale.value_or(1) * Precondition(v);
    for (size_t k = 0; k < pairs_.size(); ++k) {
      if (curvatures[k] <= 0) continue;
      v += (shares[k] - pairs_[k].change.dot(v) / curvatures[k]) *
           pairs_[k].step.cwiseProduct(free_);
    }
    direction_ = std::move(v);
  }

  // Returns whether to stop.
  bool Judge() {
    Progress& progress = fit_.progress;
    progress = {Outcome::kUnderWay,
                {here_.x.begin(), here_.x.end()},
                here_.objective,
                here_.gap > 0 ? here_.gap / here_.objective : 0};
    const bool better = here_.gap < 0.9 * least_gap_ ||
                        here_.objective < (1 - 1e-13) * least_objective_;
    idle_cycles_ = better ? 0 : idle_cycles_ + 1;
    least_gap_ = std::min(least_gap_, here_.gap);
    least_objective_ = std::min(least_objective_, here_.objective);
    // The gap says little about x, so it also waits for x to settle.
    const bool settled =
        MaxNorm(ToSpan(direction_)) <= options_.tolerance * MaxNorm(progress.x);
    if (settled && (progress.optimality <= options_.tolerance ||
                    (newton_follows_ && !fit_.penalised()))) {
      return true;
    }
    const size_t most_steps =
        newton_follows_ ? 200 + options_.dimension() : 100'000;
    return idle_cycles_ > kPatience || ++steps_ > most_steps ||
           !AllUnder(ToSpan(direction_), 1e60) || slope_.isZero(0);
  }

  std::nullopt_t Finish() {
    Progress& progress = fit_.progress;
    fit_.CentreClasses(progress.x);
    // Where it is cheap, Newton's certificate is better, since it covers x.
    if (options_.dimension() <= kFewCoordinates) return std::nullopt;
    if (fit_.penalised() && progress.optimality <= options_.tolerance) {
      progress.outcome = Outcome::kProved;
    } else if (!newton_follows_) {
      progress.outcome = Outcome::kNoProof;
    }
    return std::nullopt;
  }

  Fitting& fit_;
  const FitOptions& options_;
  bool newton_follows_;

  Point here_;
  Eigen::VectorXd slope_;
  Eigen::VectorXd free_;  // 1 or 0.
  std::deque<Pair> pairs_;
  Eigen::VectorXd direction_;
  double length_ = 1;
  Eigen::VectorXd trial_;

  size_t steps_ = 0;
  int idle_cycles_ = 0;
  double least_gap_ = std::numeric_limits<double>::infinity();
  double least_objective_ = std::numeric_limits<double>::infinity();
};

}  // namespace

std::unique_ptr<Stage> MakeLbfgs(Fitting& fitting) {
  return std::make_unique<Lbfgs>(fitting);
}

}  // namespace pushsum::fit
