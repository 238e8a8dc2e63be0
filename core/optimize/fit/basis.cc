#include "core/optimize/fit/basis.h"

#include <algorithm>
#include <utility>

#include "core/double_double.h"

namespace pushsum::fit {

void Basis::Replace(Replacement replacement) {
  const auto place = std::ranges::lower_bound(
      replacements_, TurnOf(replacement.column), {},
      [this](const Replacement& other) { return TurnOf(other.column); });
  if (place != replacements_.end() && place->column == replacement.column) {
    *place = std::move(replacement);
  } else {
    replacements_.insert(place, std::move(replacement));
  }
}

std::vector<double> Basis::Encode() const {
  std::vector<double> numbers;
  for (const auto& [column, vanishes, shares] : replacements_) {
    numbers.push_back(static_cast<double>(column));
    numbers.push_back(vanishes ? 1 : 0);
    numbers.insert(numbers.end(), shares.begin(), shares.end());
  }
  return numbers;
}

bool Basis::Decode(std::span<const double> numbers) {
  Basis decoded(columns_, intercept_);
  for (; !numbers.empty(); numbers = numbers.subspan(2 + columns_)) {
    if (numbers.size() < 2 + columns_ || numbers[0] < 0 ||
        numbers[0] >= static_cast<double>(columns_)) {
      return false;
    }
    const auto shares = numbers.subspan(2, columns_);
    decoded.Replace({static_cast<size_t>(numbers[0]), numbers[1] != 0,
                     std::vector(shares.begin(), shares.end())});
  }
  *this = std::move(decoded);
  return true;
}

void Basis::Rewrite(const Row& row, Rows& rows) const {
  size_t next = 0;
  const auto copy_before = [&](size_t column) {
    for (;
         next < row.columns.size() && std::cmp_less(row.columns[next], column);
         ++next) {
      rows.Add(row.columns[next], row.values[next]);
    }
  };
  for (const auto& [column, vanishes, shares] : replacements_) {
    copy_before(column);
    DoubleDouble entry;
    if (next < row.columns.size() &&
        std::cmp_equal(row.columns[next], column)) {
      entry.high = row.values[next++];
    }
    if (vanishes) continue;
    for (size_t i = 0; i < row.values.size(); ++i) {
      entry =
          entry + DoubleDouble::Product(row.values[i], shares[row.columns[i]]);
    }
    rows.Add(static_cast<int>(column), entry.Rounded());
  }
  copy_before(columns_);
  rows.EndRow(row.label);
}

std::vector<double> Basis::ToX(std::span<const double> y) const {
  std::vector<double> x(y.size());
  for (size_t i = 0; i < y.size(); ++i) {
    const size_t c = i % columns_;
    DoubleDouble sum = {y[i]};
    for (const Replacement& replaced : replacements_) {
      sum = sum + DoubleDouble::Product(y[i - c + replaced.column],
                                        replaced.shares[c]);
    }
    x[i] = sum.Rounded();
  }
  return x;
}

std::vector<double> Basis::ToY(std::span<const double> x) const {
  std::vector<double> y(x.size());
  std::vector<DoubleDouble> rest(columns_);
  for (size_t first = 0; first < x.size(); first += columns_) {
    for (size_t c = 0; c < columns_; ++c) rest[c] = {x[first + c]};
    for (size_t i = replacements_.size(); i-- > 0;) {
      const auto& [column, vanishes, shares] = replacements_[i];
      const DoubleDouble own = rest[column].Normalized();
      for (size_t c = 0; c < columns_; ++c) {
        rest[c] = rest[c] + DoubleDouble::Product(-own.high, shares[c]) +
                  -own.low * shares[c];
      }
    }
    for (size_t c = 0; c < columns_; ++c) y[first + c] = rest[c].Rounded();
  }
  return y;
}

std::vector<double> Basis::GradientToY(std::span<const double> gradient) const {
  std::vector<double> by_y(gradient.begin(), gradient.end());
  for (size_t first = 0; first < by_y.size(); first += columns_) {
    for (const Replacement& replaced : replacements_) {
      by_y[first + replaced.column] +=
          Dot(replaced.shares, gradient.subspan(first));
    }
  }
  return by_y;
}

}  // namespace pushsum::fit
