// The root's side of a fit.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_STAGE_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_STAGE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/optimize/fit/basis.h"
#include "core/optimize/fit/fit.h"
#include "core/optimize/fit/request.h"
#include "core/optimize/fit/survey.h"

namespace pushsum::fit {

enum class Outcome : uint8_t {
  kUnderWay,
  kProved,
  kObjectiveProved,  // But rounding leaves x less certain than the tolerance.
  kNoProof,
  kBudgetSpent,
  kSeparable,
  kAbsentClass,
  kNoRows,
  kOverflow,
};

// How a fit stands. The root sends it down in every cycle.
struct Progress {
  Outcome outcome = Outcome::kUnderWay;
  std::vector<double> x;
  // Both are negative until they are known.
  double objective = -1;
  double optimality = -1;
};

// What the root knows during one computation.
struct Fitting {
  Fitting(const FitOptions& given, const Sums& survey_sums);

  // The strengths of the penalties on a coordinate of x.
  double l1(size_t i) const {
    return options.regularizer.l1_at(i % options.columns, options.columns);
  }
  double l2(size_t i) const {
    return options.regularizer.l2_at(i % options.columns, options.columns);
  }
  bool penalised() const {
    return options.regularizer.l1 > 0 || options.regularizer.l2 > 0;
  }
  double Penalty(std::span<const double> x) const;
  // The gradient of the l2 penalty by y.
  std::vector<double> RidgeGradient(std::span<const double> x) const;

  // How far rounding can move a prediction at x.
  double Rounding(std::span<const double> x) const;

  // Adding the same to every class's prediction changes no multinomial loss.
  // This makes the coefficients of a column add up to zero, unless an l1
  // penalty has a say in that.
  void CentreClasses(std::span<double> x) const;
  bool IsCentred(size_t column) const {
    return options.outputs > 1 && l1(column) == 0;
  }

  FitOptions options;
  Survey survey;
  Basis basis;
  // The natural unit of each column of the basis, which is positive.
  std::vector<double> basis_units;
  Progress progress;
};

// A method, or a preparation for one. It runs for some cycles, and then either
// gives the fit an outcome or leaves it to the next stage.
class Stage {
 public:
  virtual ~Stage() = default;

  virtual Request Start() = 0;
  // Takes the sums for its last request. Returns nothing once it is done.
  virtual std::optional<Request> Next(const Sums& sums) = 0;
};

// The fitting must outlive the stage. Newton and the interior-point method
// require the basis that the first of these finds.
std::unique_ptr<Stage> MakeBasisSearch(Fitting& fitting);
std::unique_ptr<Stage> MakeNewton(Fitting& fitting);
std::unique_ptr<Stage> MakeInteriorPoint(Fitting& fitting);
// It may leave the fit to Newton, unless that is too wide for a matrix.
std::unique_ptr<Stage> MakeLbfgs(Fitting& fitting);

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_STAGE_H_
