// Leads a fit through its stages, at the root.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_SOLVER_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_SOLVER_H_

#include <cstdint>
#include <memory>
#include <optional>

#include "core/optimize/fit/stage.h"

namespace pushsum::fit {

// It lasts for one computation, and begins with the survey's sums.
class Solver {
 public:
  Solver(const FitOptions& options, const Sums& survey)
      : fitting_(options, survey) {}
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  // Takes a cycle's sums. Returns nothing once the progress has an outcome.
  std::optional<Request> Next(const Sums& sums);

  const Progress& progress() const { return fitting_.progress; }

 private:
  enum class Phase : uint8_t { kSurvey, kLbfgs, kBasis, kMatrixMethod };

  Outcome Hopeless() const;
  void BeginNextStage();

  Fitting fitting_;
  Phase phase_ = Phase::kSurvey;
  std::unique_ptr<Stage> stage_;
  uint64_t rounds_ = 0;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_SOLVER_H_
