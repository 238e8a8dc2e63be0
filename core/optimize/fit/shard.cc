#include "core/optimize/fit/shard.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/optimize/fit/survey.h"

namespace pushsum::fit {

Shard::Shard(Rows rows, const FitOptions& options)
    : rows_(std::move(rows)),
      options_(options),
      basis_(options.columns, options.regularizer.intercept),
      loss_(options.loss, options.outputs),
      interior_(options.loss, 1, options.columns) {}

std::optional<Pass> Shard::PassFor(const Request& request) {
  std::optional<Pass> pass = Choose(request);
  if (!pass) return pass;
  constexpr double kWorkOfALoss = 30;
  const auto outputs = static_cast<double>(options_.outputs);
  const double entries = static_cast<double>(rows_.values.size()) /
                             static_cast<double>(std::max<size_t>(size(), 1)) +
                         static_cast<double>(basis_.replacements().size());
  const double numbers = outputs * entries;
  pass->work *= kWorkOfALoss * outputs;
  const bool has_matrix = pass->totals >= Packed(options_.columns, 0);
  pass->work += has_matrix ? numbers * numbers : 3 * numbers;
  return pass;
}

std::optional<Pass> Shard::Choose(const Request& request) {
  const std::span<const double> numbers = request.numbers;
  const size_t dimension = options_.dimension();
  const Question question = request.question;
  if (question == Question::kSurvey) {
    basis_.Decode({});
    return Survey::PassOver(rows_, options_);
  }
  if (question == Question::kGradient) {
    if (numbers.size() != dimension) return std::nullopt;
    return GradientPass(numbers.data());
  }
  if (dimension > kMostMatrixCoordinates) return std::nullopt;
  if (question == Question::kGram) {
    if (!basis_.Decode(numbers)) return std::nullopt;
    return GramPass();
  }
  if (rebased().size() != size()) return std::nullopt;
  if (question == Question::kHessian) {
    if (numbers.size() != 1 + dimension) return std::nullopt;
    return HessianPass(numbers[0], &numbers[1]);
  }
  if (question == Question::kSearch) {
    if (numbers.size() != kSearchLengths + 2 * dimension) return std::nullopt;
    return SearchPass(numbers.first(kSearchLengths), &numbers[kSearchLengths],
                      &numbers[kSearchLengths + dimension]);
  }
  return interior_.PassFor(request, rebased());
}

Pass Shard::GramPass() {
  rewritten_ = {};
  return {Packed(options_.columns, 0), 1, [this](size_t r, Sums& sums) {
            if (!basis_.replacements().empty()) {
              basis_.Rewrite(Row(rows_, r), rewritten_);
            }
            Row(rebased(), r).AddProductsTo(sums.totals.data(), 1);
          }};
}

double* Shard::AddGradient(const Row& row, const double* point, Sums& sums) {
  const size_t d = options_.columns;
  for (size_t k = 0; k < options_.outputs; ++k) {
    loss_.predictions()[k] = row.Times(point + k * d);
  }
  sums.totals[0] += loss_.Evaluate(row.label);
  double* gradient = sums.totals.data() + 2;
  for (size_t k = 0; k < options_.outputs; ++k, gradient += d) {
    sums.totals[1] += loss_.slope(k) * loss_.slope(k);
    row.AddTo(gradient, loss_.slope(k));
  }
  return gradient;
}

Pass Shard::GradientPass(const double* x) {
  return {2 + 2 * options_.dimension(), 1, [this, x](size_t r, Sums& sums) {
            const Row row(rows_, r);
            double* diagonal = AddGradient(row, x, sums);
            for (size_t k = 0; k < options_.outputs; ++k) {
              row.AddSquaresTo(diagonal + k * options_.columns,
                               loss_.Curvature(k, k, /*caution=*/1));
            }
          }};
}

Pass Shard::HessianPass(double caution, const double* y) {
  const size_t block = Packed(options_.columns, 0);
  return {2 + options_.dimension() + Packed(options_.outputs, 0) * block, 1,
          [this, caution, y, block](size_t r, Sums& sums) {
            const Row row(rebased(), r);
            double* blocks = AddGradient(row, y, sums);
            for (size_t k = 0; k < options_.outputs; ++k) {
              for (size_t l = 0; l <= k; ++l) {
                row.AddProductsTo(blocks + Packed(k, l) * block,
                                  loss_.Curvature(k, l, caution));
              }
            }
          }};
}

Pass Shard::SearchPass(std::span<const double> lengths, const double* y,
                       const double* direction) {
  const size_t outputs = options_.outputs;
  auto add = [this, lengths, y, direction, outputs,
              from = std::vector<double>(outputs),
              along = std::vector<double>(outputs)](size_t r,
                                                    Sums& sums) mutable {
    const Row row(rebased(), r);
    for (size_t k = 0; k < outputs; ++k) {
      from[k] = row.Times(y + k * options_.columns);
      along[k] = row.Times(direction + k * options_.columns);
    }
    for (size_t i = 0; i < lengths.size(); ++i) {
      for (size_t k = 0; k < outputs; ++k) {
        loss_.predictions()[k] = from[k] + lengths[i] * along[k];
      }
      loss_.Evaluate(row.label);
      for (size_t k = 0; k < outputs; ++k) {
        sums.totals[i] += loss_.slope(k) * along[k];
      }
    }
  };
  return {kSearchLengths, kSearchLengths, std::move(add)};
}

}  // namespace pushsum::fit
