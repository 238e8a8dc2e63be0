// Labelled data as compressed sparse rows.

#ifndef PUSHSUM_CORE_OPTIMIZE_ROWS_H_
#define PUSHSUM_CORE_OPTIMIZE_ROWS_H_

#include <cstddef>
#include <vector>

#include "core/protocol.h"

namespace pushsum {

struct Rows {
  size_t size() const { return labels.size(); }

  void Reserve(size_t rows, size_t entries) {
    starts.reserve(rows + 1);
    labels.reserve(rows);
    columns.reserve(entries);
    values.reserve(entries);
  }

  // Extends the open row. Its columns must increase; zeros are left out.
  void Add(int column, double value) {
    if (value == 0) return;
    columns.push_back(column);
    values.push_back(value);
  }

  void EndRow(double label) {
    labels.push_back(label);
    starts.push_back(static_cast<int>(values.size()));
  }

  // Extends the open row by the entries of another table's row.
  void AddAll(const Rows& other, size_t row) {
    for (int k = other.starts[row]; k < other.starts[row + 1]; ++k) {
      Add(other.columns[k], other.values[k]);
    }
  }

  // Row r has the entries from starts[r] up to starts[r + 1].
  std::vector<int> starts = {0};
  std::vector<int> columns;
  std::vector<double> values;
  std::vector<double> labels;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_ROWS_H_
