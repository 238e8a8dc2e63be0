// A number kept as the sum of two doubles, which gives it about 32 digits.

#ifndef PUSHSUM_CORE_DOUBLE_DOUBLE_H_
#define PUSHSUM_CORE_DOUBLE_DOUBLE_H_

#include <bit>
#include <cmath>
#include <cstdint>

namespace pushsum {

struct DoubleDouble {
  // Knuth's two-sum: adds x to `high`, and adds the rounding error of that
  // addition to `low`.
  DoubleDouble operator+(double x) const {
    const double sum = high + x;
    const double taken = sum - high;
    return {sum, low + ((high - (sum - taken)) + (x - taken))};
  }

  DoubleDouble operator+(DoubleDouble x) const {
    const DoubleDouble sum = *this + x.high;
    return {sum.high, sum.low + x.low};
  }

  // Multiplies by a whole number under 2^26. The products of such a number with
  // the upper 26 and the lower 27 bits of `high` are exact.
  DoubleDouble Times(double whole) const {
    const auto upper =
        std::bit_cast<double>(std::bit_cast<uint64_t>(high) >> 27 << 27);
    return DoubleDouble{whole * upper, whole * low} + whole * (high - upper);
  }

  static DoubleDouble Product(double a, double b) {
    return {a * b, std::fma(a, b, -(a * b))};
  }

  // The quotient of two normalized numbers, rounded to a double.
  double Over(DoubleDouble divisor) const {
    const double guess = high / divisor.high;
    const double rest =
        std::fma(-guess, divisor.high, high) + low - guess * divisor.low;
    return guess + rest / divisor.high;
  }

  // The same number, with as much of it as possible in `high`.
  DoubleDouble Normalized() const { return DoubleDouble{high, 0} + low; }
  double Rounded() const { return high + low; }

  double high = 0;
  double low = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_DOUBLE_DOUBLE_H_
