// What the coordinates of a fitted model stand for.

#ifndef PUSHSUM_CORE_SCHEMA_H_
#define PUSHSUM_CORE_SCHEMA_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace pushsum {

// With the coefficients, this is all that it takes to predict for new rows.
//
// A row of data becomes `features` numbers. A model has one block of
// coefficients, or under the multinomial loss one for each class. A block holds
// a coefficient for each feature, and then the intercept if there is one.
struct Schema {
  struct Column {
    size_t features() const { return categorical() ? levels.size() : 1; }
    bool categorical() const { return !levels.empty(); }
    bool operator==(const Column&) const = default;

    // Empty in a table without a header.
    std::string name;
    // The values of a categorical column, each of which is a 0/1 feature.
    std::vector<std::string> levels;
  };

  size_t block_size() const { return features + (intercept ? 1 : 0); }
  size_t blocks() const { return loss == "multinomial" ? classes.size() : 1; }
  size_t dimension() const { return blocks() * block_size(); }
  bool has_header() const {
    return !columns.empty() && !columns[0].name.empty();
  }

  // The names of the first `most` coordinates, such as "mass", "island=Dream",
  // "x3" or "intercept". With several blocks, each starts with its class, as in
  // "Gentoo:mass".
  std::vector<std::string> Names(size_t most) const;

  bool operator==(const Schema&) const = default;

  // As the cluster file spells it.
  std::string loss;
  bool intercept = false;
  // Empty for a regression. Of two under a binary loss, the second is positive.
  std::vector<std::string> classes;

  size_t features = 0;
  // A table's columns, in the order of their features. LIBSVM data has none.
  std::vector<Column> columns;
  // The index that LIBSVM data gives its first feature: 0 or 1.
  size_t first_index = 1;
  // The label's column and those that were left out, each by its name or by its
  // number from 1. An empty label is the last column.
  std::string label;
  std::vector<std::string> ignored;
  // Under `missing: mean`, what stands in for each feature where a cell is
  // missing. Otherwise empty.
  std::vector<double> means;

  // The members' rows that were used, and those left out for a missing cell.
  // Both are 0 where the agents have not counted them.
  uint64_t rows = 0;
  uint64_t dropped_rows = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_SCHEMA_H_
