#include "core/optimize/fit/gap.h"

#include <algorithm>
#include <cmath>

namespace pushsum::fit {
namespace {

// No penalty bounds an intercept, but the loss does. At any point with at most
// this objective, the penalty bounds the other coefficients, and the mean
// prediction must be near the mean label, or on the right side for each class.
double LargestIntercept(const Fitting& fitting, double objective) {
  const auto& [l1, l2, intercept, set] = fitting.options.regularizer;
  const Survey& survey = fitting.survey;
  const auto units = std::span(survey.units).first(survey.units.size() - 1);
  double rest = l1 > 0 ? MaxNorm(units) * objective / l1 : INFINITY;
  if (l2 > 0)
    rest = std::min(rest, Norm(units) * std::sqrt(2 * objective / l2));
  if (survey.classes == 0) {
    return std::abs(survey.label_mean) + rest + std::sqrt(2 * objective) +
           objective / fitting.options.loss.Steepest();
  }
  return objective / survey.rarest_class +
         std::sqrt(2 / survey.rarest_class) * rest;
}

double GapForShare(const Fitting& fitting, std::span<const double> x,
                   double loss, std::span<const double> gradient, double share,
                   double largest_intercept) {
  double gap = (1 - share) * loss;
  for (size_t i = 0; i < x.size(); ++i) {
    const double slope = share * gradient[i];
    const double l1 = fitting.l1(i);
    const double l2 = fitting.l2(i);
    if (l1 == 0 && l2 == 0) {
      gap += std::abs(slope) * (std::abs(x[i]) + largest_intercept);
      continue;
    }
    // The l1 penalty takes up what it can of the slope, and l2 the rest.
    const double taken = std::clamp(slope, -l1, l1);
    gap += l1 * std::abs(x[i]) + taken * x[i];
    const double rest = slope - taken + l2 * x[i];
    if (l2 > 0) gap += rest * rest / (2 * l2);
  }
  return gap;
}

}  // namespace

double GapBound(const Fitting& fitting, std::span<const double> x, double loss,
                std::span<const double> gradient) {
  const double objective = loss + fitting.Penalty(x);
  if (!fitting.penalised()) return objective;
  const Regularizer& regularizer = fitting.options.regularizer;
  const double intercept =
      regularizer.intercept ? LargestIntercept(fitting, objective) : 0;
  double gap = objective;
  if (regularizer.l2 > 0) {
    gap = std::min(gap, GapForShare(fitting, x, loss, gradient, 1, intercept));
  }
  if (regularizer.l1 > 0) {
    double steepest = regularizer.l1;
    for (size_t i = 0; i < x.size(); ++i) {
      if (fitting.l1(i) > 0)
        steepest = std::max(steepest, std::abs(gradient[i]));
    }
    gap = std::min(gap, GapForShare(fitting, x, loss, gradient,
                                    regularizer.l1 / steepest, intercept));
  }
  return gap;
}

}  // namespace pushsum::fit
