#include "core/optimize/fit/stage.h"

#include <cmath>
#include <limits>

namespace pushsum::fit {

Fitting::Fitting(const FitOptions& given, const Sums& survey_sums)
    : options(given),
      survey(survey_sums, given),
      basis(given.columns, given.regularizer.intercept) {
  progress.x = survey.start;
}

double Fitting::Penalty(std::span<const double> x) const {
  double sum = 0;
  for (size_t first = 0; first < x.size(); first += options.columns) {
    sum += options.regularizer.Penalty(x.subspan(first, options.columns));
  }
  return sum;
}

std::vector<double> Fitting::RidgeGradient(std::span<const double> x) const {
  std::vector<double> gradient(x.size());
  for (size_t i = 0; i < x.size(); ++i) gradient[i] = l2(i) * x[i];
  return basis.GradientToY(gradient);
}

double Fitting::Rounding(std::span<const double> x) const {
  double size = survey.label_size;
  for (size_t i = 0; i < x.size(); ++i) {
    size += std::abs(x[i]) * survey.units[i % options.columns];
  }
  return 2 * std::numeric_limits<double>::epsilon() * size;
}

void Fitting::CentreClasses(std::span<double> x) const {
  for (size_t c = 0; c < options.columns; ++c) {
    if (!IsCentred(c)) continue;
    double mean = 0;
    for (size_t i = c; i < x.size(); i += options.columns) mean += x[i];
    mean /= static_cast<double>(options.outputs);
    for (size_t i = c; i < x.size(); i += options.columns) x[i] -= mean;
  }
}

}  // namespace pushsum::fit
