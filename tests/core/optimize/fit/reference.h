// A second solver, which shares no code with the product: plain damped Newton
// in 113-bit arithmetic on the pooled rows, with kinks rounded off ever less.

#ifndef PUSHSUM_TESTS_CORE_OPTIMIZE_FIT_REFERENCE_H_
#define PUSHSUM_TESTS_CORE_OPTIMIZE_FIT_REFERENCE_H_

#include <span>
#include <vector>

#include "core/optimize/fit/fit.h"

namespace pushsum::reference {

struct Table {
  FitOptions options;
  // With a last column of ones if there is an intercept.
  std::vector<std::vector<double>> rows;
  std::vector<double> labels;
};

struct Minimum {
  std::vector<double> x;
  double objective;
};

Minimum Minimize(const Table& table);
double Objective(const Table& table, std::span<const double> x);

}  // namespace pushsum::reference

#endif  // PUSHSUM_TESTS_CORE_OPTIMIZE_FIT_REFERENCE_H_
