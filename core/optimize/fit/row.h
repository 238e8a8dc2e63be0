// The arithmetic on one sparse row that all sums over rows are made of.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_ROW_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_ROW_H_

#include <cstddef>
#include <span>

#include "core/optimize/rows.h"
#include "core/optimize/vectors.h"

namespace pushsum::fit {

// A row a of a table, which must outlive it.
struct Row {
  Row(const Rows& rows, size_t row)
      : columns(rows.columns.data() + rows.starts[row],
                rows.starts[row + 1] - rows.starts[row]),
        values(rows.values.data() + rows.starts[row], columns.size()),
        label(rows.labels[row]) {}

  double Times(const double* x) const {
    double sum = 0;
    for (size_t i = 0; i < values.size(); ++i) sum += values[i] * x[columns[i]];
    return sum;
  }

  // These add `factor` times a, its squares, and the triangle of a a'.
  void AddTo(double* sum, double factor) const {
    for (size_t i = 0; i < values.size(); ++i) {
      sum[columns[i]] += factor * values[i];
    }
  }
  void AddSquaresTo(double* sum, double factor) const {
    for (size_t i = 0; i < values.size(); ++i) {
      sum[columns[i]] += factor * values[i] * values[i];
    }
  }
  void AddProductsTo(double* triangle, double factor) const {
    for (size_t i = 0; i < values.size(); ++i) {
      double* line = triangle + Packed(columns[i], 0);
      const double scaled = factor * values[i];
      for (size_t j = 0; j <= i; ++j) line[columns[j]] += scaled * values[j];
    }
  }

  std::span<const int> columns;
  std::span<const double> values;
  double label;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_ROW_H_
