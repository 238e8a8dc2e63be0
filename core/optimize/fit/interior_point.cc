// Mehrotra's primal-dual interior-point method, at three cycles to a step. See
// InteriorRows for the members' half.
//
// The certificate is the duality gap. Each row's alpha gives a line under its
// loss. Once the alphas balance the penalty's gradient, the mean of those lines
// plus the penalty is a lower bound on the minimum.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/optimize/fit/interior_rows.h"
#include "core/optimize/fit/matrices.h"
#include "core/optimize/fit/stage.h"

namespace pushsum::fit {
namespace {

// The l1 penalty is an absolute loss on one further row for each coefficient,
// which predicts that coefficient and has the label zero.
Rows PenaltyRows(const Fitting& fitting) {
  Rows rows;
  for (size_t c = 0; c < fitting.options.columns; ++c) {
    if (fitting.l1(c) == 0) continue;
    std::vector<double> unit(fitting.options.columns);
    unit[c] = 1;
    int column = 0;
    for (double entry : fitting.basis.GradientToY(unit)) {
      rows.Add(column++, entry);
    }
    rows.EndRow(0);
  }
  return rows;
}

class InteriorPoint final : public Stage {
 public:
  explicit InteriorPoint(Fitting& fitting)
      : fit_(fitting),
        options_(fitting.options),
        ridge_(options_.regularizer.l2 * RidgeMatrix(fitting)),
        penalty_rows_(PenaltyRows(fitting)),
        penalty_({.kind = Loss::Kind::kAbsolute},
                 fitting.survey.rows * options_.regularizer.l1,
                 options_.columns) {}

  Request Start() override {
    std::vector<double> x = fit_.progress.x;
    if (options_.regularizer.intercept && MaxNorm(x) == 0) {
      x.back() = fit_.survey.label_mean;
    }
    y_ = ToVector(fit_.basis.ToY(x));
    return Ask({Question::kCentre,
                {One(fit_.survey.label_spread), One(0), ToSpan(y_)}});
  }

  std::optional<Request> Next(const Sums& members) override {
    Sums sums = members;
    for (size_t i = 0; i < sums.totals.size(); ++i) {
      sums.totals[i] += own_.totals[i];
    }
    sums.peak = std::max(sums.peak, own_.peak);
    if (asked_ == Question::kPredict) return Correct(sums);
    if (asked_ == Question::kCorrect) return Advance(sums);
    return Predict(sums);
  }

 private:
  // The root answers for the penalty's rows.
  Request Ask(Request request) {
    asked_ = request.question;
    // Each of them acts on one coefficient, and so drowns no other row.
    Request own = request;
    if (asked_ == Question::kAdvance) own.numbers[1] = 0;
    if (const auto pass = penalty_.PassFor(own, penalty_rows_)) {
      own_ = {std::vector<double>(pass->totals)};
      for (size_t r = 0; r < penalty_rows_.size(); ++r) pass->add(r, own_);
    }
    return request;
  }

  // The mean over the rows of one of the vectors that follow some scalars.
  Eigen::VectorXd MeanVector(const Sums& sums, size_t scalars,
                             size_t index) const {
    const size_t d = options_.columns;
    return ToVector(std::span(sums.totals).subspan(scalars + index * d, d)) /
           fit_.survey.rows;
  }

  std::optional<Request> Predict(const Sums& sums) {
    constexpr size_t kScalars = InteriorRows::kSystemScalars;
    const std::vector<double> x = fit_.basis.ToX(ToSpan(y_));
    const Eigen::VectorXd imbalance =
        MeanVector(sums, kScalars, 0) + ToVector(fit_.RidgeGradient(x));
    if (Judge(sums, x, imbalance)) return Finish();
    const auto triangle =
        std::span(sums.totals).subspan(kScalars + 2 * options_.columns);
    factor_ = Factor::Of(fit_, MeanMatrix(fit_, triangle) + ridge_);
    if (!factor_) return Finish();
    products_ = sums.totals[InteriorRows::kProducts];
    pull_ = imbalance + MeanVector(sums, kScalars, 1);
    direction_ = -factor_->Solve(pull_);
    if (!AllUnder(ToSpan(direction_), 1e100)) return Finish();
    return Ask({Question::kPredict, {ToSpan(direction_)}});
  }

  std::optional<Request> Correct(const Sums& sums) {
    constexpr size_t kScalars = InteriorRows::kPredictionScalars;
    // The better the prediction did, the lower the next mu.
    const double length = 1 / std::max(sums.peak, 1.0);
    const double left =
        1 - length +
        length * length * sums.totals[InteriorRows::kSecondOrder] / products_;
    const double pairs =
        2 * (fit_.survey.rows + static_cast<double>(penalty_rows_.size()));
    const double mu =
        std::clamp(left * left * left, 1e-6, 1.0) * products_ / pairs;
    direction_ = -factor_->Solve(pull_ + MeanVector(sums, kScalars, 0) +
                                 mu * MeanVector(sums, kScalars, 1));
    if (!AllUnder(ToSpan(direction_), 1e100)) return Finish();
    return Ask({Question::kCorrect, {One(mu), ToSpan(direction_)}});
  }

  // Keeps any one row under a million times the objective's usual curvature.
  double Give() const {
    const double rows = fit_.survey.rows;
    const double size = std::max(fit_.progress.objective, products_ / rows);
    return 1e-6 / rows * (options_.loss.classifies() ? 1 / size : size);
  }

  Request Advance(const Sums& sums) {
    constexpr double kShareOfTheWay = 0.99;
    const double length = kShareOfTheWay / std::max(sums.peak, kShareOfTheWay);
    y_ += length * direction_;
    return Ask({Question::kAdvance, {One(length), One(Give()), ToSpan(y_)}});
  }

  // The most that the alphas' imbalance can take from the lower bound: its size
  // times the way that the predictions may still have to go.
  double CostOf(const Eigen::VectorXd& imbalance, double objective) const {
    const Eigen::VectorXd units = ToVector(fit_.basis_units);
    const Loss& loss = options_.loss;
    const double gentlest =
        loss.kind == Loss::Kind::kQuantile ? 1 - loss.Steepest() : 1;
    const double reach = loss.classifies() ? 1 + y_.cwiseProduct(units).norm()
                                           : 2 * std::sqrt(fit_.survey.rows) *
                                                 objective / gentlest;
    return imbalance.cwiseQuotient(units).norm() * reach;
  }

  // Keeps the point if its gap is the best so far. Returns whether to stop.
  bool Judge(const Sums& sums, const std::vector<double>& x,
             const Eigen::VectorXd& imbalance) {
    double objective = sums.totals[InteriorRows::kLoss] / fit_.survey.rows;
    for (size_t c = 0; c < x.size(); ++c) {
      objective += fit_.l2(c) / 2 * x[c] * x[c];
    }
    // No objective is negative, so zero is a lower bound too.
    const double gap =
        std::min(objective, sums.totals[InteriorRows::kGap] / fit_.survey.rows +
                                CostOf(imbalance, objective));
    idle_steps_ = gap < 0.9 * gap_ ? 0 : idle_steps_ + 1;
    if (gap < gap_) {
      gap_ = gap;
      fit_.progress = {Outcome::kUnderWay, x, objective,
                       gap > 0 ? gap / objective : 0};
    }
    // x converges more slowly than the objective, and further digits are cheap.
    // But past rounding the steps go nowhere, so it stops when they idle.
    const double aim = std::max(1e-3 * options_.tolerance, 1e-14);
    return fit_.progress.optimality <= aim || ++steps_ > 500 ||
           idle_steps_ >= (Spare() >= 0 ? 4 : 40);
  }

  // By how much the best gap is under what is allowed.
  double Spare() const {
    return options_.tolerance * fit_.progress.objective +
           fit_.Rounding(fit_.progress.x) - gap_;
  }

  std::nullopt_t Finish() {
    Progress& progress = fit_.progress;
    double spare = Spare();
    progress.outcome = spare >= 0 ? Outcome::kProved : Outcome::kNoProof;
    if (spare < 0) return std::nullopt;
    progress.optimality = std::min(progress.optimality, options_.tolerance);
    // An interior point is never exactly zero. Coefficients that the l1 penalty
    // has all but removed become so, as far as the tolerance can pay for it.
    spare = std::min(spare, options_.tolerance * progress.objective) / 2;
    for (size_t c = 0; c < progress.x.size(); ++c) {
      const double cost = std::abs(progress.x[c]) * fit_.survey.units[c];
      const double saving = std::abs(progress.x[c]) * fit_.l1(c);
      if (saving == 0 || cost + saving > spare) continue;
      spare -= cost + saving;
      progress.x[c] = 0;
    }
    return std::nullopt;
  }

  Fitting& fit_;
  const FitOptions& options_;
  Eigen::MatrixXd ridge_;
  Rows penalty_rows_;
  InteriorRows penalty_;
  Question asked_ = Question::kCentre;
  Sums own_;

  Eigen::VectorXd y_;
  std::optional<Factor> factor_;
  double products_ = 0;
  Eigen::VectorXd pull_;
  Eigen::VectorXd direction_;

  double gap_ = std::numeric_limits<double>::infinity();
  int steps_ = 0;
  int idle_steps_ = 0;
};

}  // namespace

std::unique_ptr<Stage> MakeInteriorPoint(Fitting& fitting) {
  return std::make_unique<InteriorPoint>(fitting);
}

}  // namespace pushsum::fit
