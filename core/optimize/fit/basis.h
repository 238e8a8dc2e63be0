// A change of columns that takes near dependence out of the data.

#ifndef PUSHSUM_CORE_OPTIMIZE_FIT_BASIS_H_
#define PUSHSUM_CORE_OPTIMIZE_FIT_BASIS_H_

#include <cstddef>
#include <span>
#include <vector>

#include "core/optimize/fit/row.h"
#include "core/optimize/rows.h"

namespace pushsum::fit {

// Two columns of Unix times agree in their first six digits, so their Gram
// matrix has only four digits left for what tells them apart. The cure is to
// replace the second column by its difference from the first, row by row,
// before anything is squared.
//
// For the rows A, the new rows are A T, and a point y in them is x = T y in the
// old ones. T is the identity but for the replaced columns. Columns take turns,
// the intercept first, and each is only combined with earlier ones. So T is
// triangular, and sparse data stays sparse in all other columns.
//
// A point may hold several runs of coefficients, and T acts on each.
class Basis {
 public:
  struct Replacement {
    size_t column = 0;
    // Whether nothing but rounding is left, so that the new column is zero.
    bool vanishes = false;
    // How much of each earlier column is added to it. The others are zero.
    std::vector<double> shares;
  };

  Basis(size_t columns, bool intercept)
      : columns_(columns), intercept_(intercept) {}

  size_t ColumnAt(size_t turn) const {
    return intercept_ ? (turn + columns_ - 1) % columns_ : turn;
  }

  // In the order of their turns.
  const std::vector<Replacement>& replacements() const { return replacements_; }
  void Replace(Replacement replacement);

  std::vector<double> Encode() const;
  // Returns false, with no change, if the numbers are no basis of this size.
  bool Decode(std::span<const double> numbers);

  // Appends a row of A T to `rows`, with every entry correct to rounding.
  void Rewrite(const Row& row, Rows& rows) const;

  std::vector<double> ToX(std::span<const double> y) const;
  std::vector<double> ToY(std::span<const double> x) const;
  // Turns a gradient by x into one by y, which is T' times it.
  std::vector<double> GradientToY(std::span<const double> gradient) const;

 private:
  size_t TurnOf(size_t column) const {
    return intercept_ ? (column + 1) % columns_ : column;
  }

  size_t columns_;
  bool intercept_;
  std::vector<Replacement> replacements_;
};

}  // namespace pushsum::fit

#endif  // PUSHSUM_CORE_OPTIMIZE_FIT_BASIS_H_
