// Newton's method with a line search. Each step minimizes the quadratic model
// of the loss, plus the penalties as they are.
//
// The step is also the certificate. Near the minimum it is the error of x,
// whatever the conditioning, and what it would gain is the error of the
// objective.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/optimize/fit/lasso_step.h"
#include "core/optimize/fit/line_search.h"
#include "core/optimize/fit/matrices.h"
#include "core/optimize/fit/stage.h"

namespace pushsum::fit {
namespace {

class NewtonStage final : public Stage {
 public:
  explicit NewtonStage(Fitting& fitting)
      : fit_(fitting),
        options_(fitting.options),
        ridge_(options_.regularizer.l2 * RidgeMatrix(fitting)),
        caution_(options_.loss.kind == Loss::Kind::kHuber ? 1 : 0) {}

  Request Start() override {
    fit_.CentreClasses(fit_.progress.x);
    return Try(ToVector(fit_.progress.x));
  }

  std::optional<Request> Next(const Sums& sums) override {
    if (search_) return Search(sums);
    Model model = ReadModel(sums);
    if (steps_ == 0 && !trial_.isZero(0) &&
        model.objective > fit_.survey.loss_at_zero) {
      return Try(Eigen::VectorXd::Zero(trial_.size()));
    }
    if (std::exchange(whole_step_, false) && !Acceptable(model)) {
      search_.emplace(-step_.gain);
      return SearchRequest();
    }
    x_ = trial_;
    fit_.progress.x.assign(x_.begin(), x_.end());
    fit_.progress.objective = model.objective;
    const std::optional<Step> step = StepOf(model);
    if (step) step_ = *step;
    fit_.progress.outcome = step ? Judge(model) : Outcome::kNoProof;
    if (fit_.progress.outcome != Outcome::kUnderWay) return std::nullopt;
    // Huber's loss has no curvature at an outlier. Lending it some makes the
    // first steps those of reweighted least squares, which are safe.
    if (caution_ > 1e-12) caution_ /= 10;
    whole_step_ = step_.gain > 0;
    return Try(x_ + step_.x);
  }

 private:
  // The derivatives are by y, and leave out the l1 penalty.
  struct Model {
    double objective = 0;
    double slope = 0;  // The root mean square of the rows' slopes.
    Eigen::VectorXd gradient;
    Eigen::MatrixXd hessian;
  };

  struct Step {
    Eigen::VectorXd x;
    Eigen::VectorXd y;
    // How much the objective falls along it, to first order.
    double gain = 0;
    // About the least curvature in any direction that moves a prediction.
    double flattest = 1;
  };

  Request Try(Eigen::VectorXd x) {
    trial_ = std::move(x);
    return {Question::kHessian,
            {One(caution_), fit_.basis.ToY(ToSpan(trial_))}};
  }

  Model ReadModel(const Sums& sums) const {
    const double rows = fit_.survey.rows;
    const auto d = static_cast<Eigen::Index>(options_.columns);
    const Eigen::Index size = trial_.size();
    std::span<const double> totals = sums.totals;
    Model model = {totals[0] / rows + fit_.Penalty(ToSpan(trial_)),
                   std::sqrt(totals[1] / rows),
                   ToVector(totals.subspan(2, size)) / rows +
                       ToVector(fit_.RidgeGradient(ToSpan(trial_))),
                   Eigen::MatrixXd(size, size)};
    totals = totals.subspan(2 + size);
    for (Eigen::Index i = 0; i < size; i += d) {
      for (Eigen::Index j = 0; j <= i; j += d) {
        model.hessian.block(i, j, d, d) = MeanMatrix(fit_, totals);
        model.hessian.block(j, i, d, d) = model.hessian.block(i, j, d, d);
        totals = totals.subspan(Packed(d, 0));
      }
      model.hessian.block(i, i, d, d) += ridge_;
    }
    // Curvature along the shift of all classes keeps steps out of it.
    for (Eigen::Index c = 0; c < d; ++c) {
      if (!fit_.IsCentred(c)) continue;
      double least = model.hessian(c, c);
      for (Eigen::Index i = c; i < size; i += d) {
        least = std::min(least, model.hessian(i, i));
      }
      for (Eigen::Index i = c; i < size; i += d) {
        for (Eigen::Index j = c; j < size; j += d) model.hessian(i, j) += least;
      }
    }
    return model;
  }

  std::optional<Step> StepOf(const Model& model) const {
    const std::optional<Factor> factor = Factor::Of(fit_, model.hessian);
    if (!factor) return std::nullopt;
    Step step;
    step.flattest = Flattest(*factor);
    if (options_.regularizer.l1 == 0) {
      step.y = -factor->Solve(model.gradient);
      step.x = ToVector(fit_.basis.ToX(ToSpan(step.y)));
    } else if (auto found = LassoOf(model, *factor).Solve()) {
      step.x = *std::move(found);
      step.y = ToVector(fit_.basis.ToY(ToSpan(step.x)));
    } else {
      return std::nullopt;
    }
    step.gain = -model.gradient.dot(step.y);
    for (Eigen::Index i = 0; i < x_.size(); ++i) {
      const double end = x_[i] + step.x[i];
      step.gain -=
          fit_.l1(i) * (end * x_[i] > 0 ? std::copysign(1.0, end) * step.x[i]
                                        : std::abs(end) - std::abs(x_[i]));
    }
    if (!std::isfinite(step.gain)) return std::nullopt;
    return step;
  }

  double Flattest(const Factor& factor) const {
    std::vector<double> units = fit_.basis_units;
    for (const Basis::Replacement& replaced : fit_.basis.replacements()) {
      if (replaced.vanishes) units[replaced.column] = 0;
    }
    double pivot = 1;
    for (Eigen::Index i = 0; i < x_.size(); ++i) {
      const size_t c = i % options_.columns;
      if (units[c] == 0 || fit_.survey.units[c] == 0) continue;
      pivot = std::min(pivot, factor.upper()(i, i) / units[c]);
    }
    return pivot * pivot;
  }

  // The l1 penalty is on x, so the model must be written in x as well.
  LassoStep LassoOf(const Model& model, const Factor& factor) const {
    const auto d = static_cast<Eigen::Index>(options_.columns);
    LassoStep lasso = {factor.upper(), factor.HalfSolve(model.gradient), x_, x_,
                       x_};
    for (Eigen::Index first = 0; first < x_.size(); first += d) {
      for (const Basis::Replacement& replaced : fit_.basis.replacements()) {
        const Eigen::VectorXd earlier =
            lasso.root.middleCols(first, d) * ToVector(replaced.shares);
        lasso.root.col(first + static_cast<Eigen::Index>(replaced.column)) -=
            earlier;
      }
    }
    for (Eigen::Index i = 0; i < x_.size(); ++i) {
      lasso.l1[i] = fit_.l1(i);
      lasso.slack[i] =
          1e-11 * fit_.l1(i) + 1e-15 * model.slope * fit_.survey.units[i % d];
    }
    return lasso;
  }

  // The slope of the l1 penalty along the step. At a kink, `side` says whether
  // to take it just before (-1) or just after (+1).
  double LassoSlope(double length, double side) const {
    double slope = 0;
    for (Eigen::Index i = 0; i < x_.size(); ++i) {
      const double at = x_[i] + length * step_.x[i];
      slope += fit_.l1(i) * step_.x[i] *
               std::copysign(1.0, at != 0 ? at : side * step_.x[i]);
    }
    return slope;
  }

  // Whether the whole step ended near the lowest point of its line.
  bool Acceptable(const Model& model) const {
    const double slope = model.gradient.dot(step_.y);
    const double noise = fit_.Rounding(ToSpan(x_)) * model.slope;
    if (model.objective > (1 + 1e-13) * fit_.progress.objective + noise) {
      return false;
    }
    return step_.gain <= 1e-24 * model.objective ||
           (slope + LassoSlope(1, -1) <= step_.gain / 2 &&
            slope + LassoSlope(1, +1) >= -step_.gain / 2);
  }

  Request SearchRequest() const {
    return {Question::kSearch,
            {search_->lengths(), fit_.basis.ToY(ToSpan(x_)), ToSpan(step_.y)}};
  }

  Request Search(const Sums& sums) {
    std::vector<double> slopes;
    for (const double length : search_->lengths()) {
      double slope =
          sums.totals[slopes.size()] / fit_.survey.rows + LassoSlope(length, 1);
      for (Eigen::Index i = 0; i < x_.size(); ++i) {
        slope += fit_.l2(i) * (x_[i] + length * step_.x[i]) * step_.x[i];
      }
      slopes.push_back(slope);
    }
    const std::optional<double> length = search_->Narrow(slopes);
    if (!length) return SearchRequest();
    search_.reset();
    // A step that went far too far had too little curvature lent to it.
    if (*length < 0.1) caution_ = std::min(30 * caution_, 1.0);
    return Try(x_ + *length * step_.x);
  }

  // The errors that the step reveals, each relative, and beyond what rounding
  // x to doubles must cause.
  struct Errors {
    double objective;
    double predictions;
    double x;
  };

  Errors ErrorsOf(const Model& model) const {
    const double rounding = fit_.Rounding(ToSpan(x_));
    const Eigen::VectorXd imbalance = model.hessian * step_.y;
    double force = 0;
    double curvature = 0;
    double moved = 0;
    double x_moved = 0;
    for (Eigen::Index i = 0; i < x_.size(); ++i) {
      const size_t c = i % options_.columns;
      const double unit = fit_.basis_units[c];
      force = std::max(force, std::abs(imbalance[i]) / unit);
      curvature = std::max(curvature, model.hessian(i, i) / unit / unit);
      moved = std::max(moved, std::abs(step_.y[i]) * unit);
      if (std::abs(step_.x[i]) * std::max(unit, fit_.survey.units[c]) >
          rounding) {
        x_moved = std::max(x_moved, std::abs(step_.x[i]));
      }
    }
    const auto share = [](double error, double of) {
      return error <= 0 ? 0 : std::min(error / of, 1.0);
    };
    // A model may hold only nearby, as Huber's does, so a small gain is not
    // enough. The rows' pulls on each column must cancel as well.
    const double noise = rounding * curvature;
    return {std::max(share(step_.gain - 4 * rounding * noise, model.objective),
                     share(force - 2 * noise, model.slope)),
            share(moved - 2 * rounding, fit_.survey.label_spread),
            share(x_moved, MaxNorm(ToSpan(x_)))};
  }

  // Without a penalty, a classifier can gain for ever by scaling x up.
  bool RunsOff(const Model& model, const Errors& errors) const {
    if (fit_.penalised() || fit_.survey.classes == 0) return false;
    // A single row on the wrong side would cost more than this.
    if (model.objective * fit_.survey.rows < 0.5) return true;
    // If only some rows can be separated, the objective levels out that way.
    if (errors.objective <= options_.tolerance && step_.flattest < 1e-13) {
      return true;
    }
    return errors.predictions > 1e-5 &&
           step_.gain < 1e-11 * errors.predictions * errors.predictions;
  }

  Outcome Judge(const Model& model) {
    const Errors errors = ErrorsOf(model);
    if (RunsOff(model, errors)) return Outcome::kSeparable;
    const double error =
        std::max({errors.objective, errors.predictions, errors.x});
    fit_.progress.optimality = error;
    if (error <= options_.tolerance) {
      TakeLastStep();
      return Outcome::kProved;
    }
    const bool better = error < least_error_ / 2 ||
                        model.objective < (1 - 1e-14) * least_objective_;
    idle_steps_ = better ? 0 : idle_steps_ + 1;
    least_error_ = std::min(least_error_, error);
    least_objective_ = std::min(least_objective_, model.objective);
    if (errors.objective <= options_.tolerance && idle_steps_ >= 3) {
      return Outcome::kObjectiveProved;
    }
    return idle_steps_ >= 20 || ++steps_ > 1000 + 10 * x_.size()
               ? Outcome::kNoProof
               : Outcome::kUnderWay;
  }

  // It is within the tolerance, but it doubles the correct digits and brings
  // the exact zeros of an l1 penalty.
  void TakeLastStep() {
    Progress& progress = fit_.progress;
    for (Eigen::Index i = 0; i < x_.size(); ++i) progress.x[i] += step_.x[i];
    fit_.CentreClasses(progress.x);
    progress.objective = std::max(progress.objective - step_.gain / 2, 0.0);
  }

  Fitting& fit_;
  const FitOptions& options_;
  Eigen::MatrixXd ridge_;
  double caution_;

  Eigen::VectorXd x_;
  Step step_;
  Eigen::VectorXd trial_;
  bool whole_step_ = false;  // Whether the trial has yet to pass Acceptable.
  std::optional<LineSearch> search_;

  Eigen::Index steps_ = 0;
  int idle_steps_ = 0;
  double least_error_ = std::numeric_limits<double>::infinity();
  double least_objective_ = std::numeric_limits<double>::infinity();
};

}  // namespace

std::unique_ptr<Stage> MakeNewton(Fitting& fitting) {
  return std::make_unique<NewtonStage>(fitting);
}

}  // namespace pushsum::fit
