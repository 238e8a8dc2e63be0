// The first cycle of a fit: facts about the pooled rows, and where to start.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_SURVEY_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_SURVEY_H_

#include <span>
#include <vector>

#include "core/optimize/fit/fit.h"
#include "core/optimize/fit/request.h"

namespace pushsum::fit {

struct Survey {
  // A member's pass over its rows, which must outlive it.
  static Pass PassOver(const Rows& rows, const FitOptions& options);
  // Adds a member's latest point to the sums of that pass.
  static void OfferStart(std::span<const double> x, Sums& sums);

  Survey(const Sums& sums, const FitOptions& options);

  double rows = 0;
  double loss_at_zero = 0;
  double label_mean = 0;
  // The size of a prediction, and of the part of it that is not the intercept.
  // Both are positive, and 1 for a loss that classifies.
  double label_size = 1;
  double label_spread = 1;
  // For a loss that classifies, how many classes it has, and the share of the
  // rows that are in the smallest.
  size_t classes;
  double rarest_class = 1;
  // Each column's mean, and its root mean square, which is its natural unit.
  std::vector<double> means;
  std::vector<double> units;
  // The mean of the points given to OfferStart, or zero if there were none.
  std::vector<double> start;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_SURVEY_H_
