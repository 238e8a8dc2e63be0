// A power source in an economic dispatch.

#ifndef PUSHSUM_CORE_OPTIMIZE_GENERATOR_H_
#define PUSHSUM_CORE_OPTIMIZE_GENERATOR_H_

#include <algorithm>

namespace pushsum {

// An output p between min and max costs quadratic p^2 + linear p.
struct Generator {
  double CostOf(double output) const {
    return (quadratic * output + linear) * output;
  }
  double MarginalCost(double output) const {
    return 2 * quadratic * output + linear;
  }

  // The most profitable output at a price.
  double OutputAt(double price) const {
    return std::clamp((price - linear) / (2 * quadratic), min, max);
  }

  double quadratic = 1;  // Positive.
  double linear = 0;
  double min = 0;
  double max = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_GENERATOR_H_
