#include "core/optimize/fit/survey.h"

#include <algorithm>
#include <cmath>

#include "core/optimize/fit/row.h"

namespace pushsum::fit {
namespace {

// After these come the rows in each class, the columns' sums and their sums of
// squares, and at the end the number of points on offer and their sum.
enum SurveyTotal : uint8_t { kRows, kAtZero, kLabels, kLabelSquares, kClasses };

size_t ClassesOf(const FitOptions& options) {
  if (options.loss.kind == Loss::Kind::kMultinomial) return options.outputs;
  return options.loss.classifies() ? 2 : 0;
}

}  // namespace

Pass Survey::PassOver(const Rows& rows, const FitOptions& options) {
  const size_t classes = ClassesOf(options);
  const size_t first = kClasses + classes;
  const auto add = [&rows, options, classes, first](size_t r, Sums& sums) {
    const Row row(rows, r);
    double* totals = sums.totals.data();
    totals[kRows] += 1;
    if (classes > 0) {
      totals[kClasses + static_cast<size_t>(std::max(row.label, 0.0))] += 1;
    } else {
      totals[kAtZero] += options.loss.At(0, row.label).value;
      totals[kLabels] += row.label;
      totals[kLabelSquares] += row.label * row.label;
    }
    row.AddTo(totals + first, 1);
    row.AddSquaresTo(totals + first + options.columns, 1);
  };
  return {first + 2 * options.columns + 1 + options.dimension(), 1, add};
}

void Survey::OfferStart(std::span<const double> x, Sums& sums) {
  const auto offer = std::span(sums.totals).last(1 + x.size());
  offer[0] = 1;
  std::ranges::copy(x, offer.begin() + 1);
}

Survey::Survey(const Sums& sums, const FitOptions& options)
    : rows(sums.totals[kRows]), classes(ClassesOf(options)) {
  const std::span<const double> totals = sums.totals;
  const double count = std::max(rows, 1.0);
  if (classes > 0) {
    rarest_class = std::ranges::min(totals.subspan(kClasses, classes)) / count;
    loss_at_zero = options.loss.smooth() ? std::log(classes) : 1;
  } else if (totals[kLabelSquares] > 0) {
    loss_at_zero = totals[kAtZero] / count;
    label_mean = totals[kLabels] / count;
    const double square = totals[kLabelSquares] / count;
    label_size = label_spread = std::sqrt(square);
    if (options.regularizer.intercept) {
      label_spread =
          std::sqrt(std::max(square - label_mean * label_mean, 1e-15 * square));
    }
  }
  const auto columns = totals.subspan(kClasses + classes);
  for (size_t c = 0; c < options.columns; ++c) {
    means.push_back(columns[c] / count);
    units.push_back(std::sqrt(columns[options.columns + c] / count));
  }
  const auto offer = totals.last(1 + options.dimension());
  for (double sum : offer.subspan(1)) {
    start.push_back(sum / std::max(offer[0], 1.0));
  }
}

}  // namespace pushsum::fit
