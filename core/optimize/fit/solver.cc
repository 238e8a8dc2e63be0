#include "core/optimize/fit/solver.h"

namespace pushsum::fit {

// What the survey alone can show.
Outcome Solver::Hopeless() const {
  const FitOptions& options = fitting_.options;
  if (fitting_.survey.rows == 0) return Outcome::kNoRows;
  if (fitting_.survey.rarest_class == 0 && options.loss.smooth() &&
      options.regularizer.intercept) {
    return Outcome::kAbsentClass;
  }
  return Outcome::kUnderWay;
}

void Solver::BeginNextStage() {
  const FitOptions& options = fitting_.options;
  if (phase_ == Phase::kSurvey && options.method == FitMethod::kLbfgs) {
    phase_ = Phase::kLbfgs;
    stage_ = MakeLbfgs(fitting_);
  } else if (phase_ != Phase::kBasis) {
    phase_ = Phase::kBasis;
    stage_ = MakeBasisSearch(fitting_);
  } else {
    phase_ = Phase::kMatrixMethod;
    stage_ = options.loss.smooth() ? MakeNewton(fitting_)
                                   : MakeInteriorPoint(fitting_);
  }
}

std::optional<Request> Solver::Next(const Sums& sums) {
  Outcome& outcome = fitting_.progress.outcome;
  std::optional<Request> request;
  if (stage_) {
    request = stage_->Next(sums);
  } else {
    outcome = Hopeless();
  }
  if (outcome != Outcome::kUnderWay) return std::nullopt;
  rounds_ += 2;
  if (fitting_.options.rounds && rounds_ >= *fitting_.options.rounds) {
    outcome = Outcome::kBudgetSpent;
    return std::nullopt;
  }
  if (request) return request;
  BeginNextStage();
  return stage_->Start();
}

}  // namespace pushsum::fit
