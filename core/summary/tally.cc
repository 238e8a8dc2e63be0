#include "core/summary/tally.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pushsum::summary {

Tally Tally::Of(double reading, double weight, uint64_t holder) {
  return {.count = 1,
          .min = {reading, holder},
          .max = {reading, holder},
          .weight = {weight},
          .weighted_sum = DoubleDouble::Product(weight, reading),
          .plain_sum = {reading}};
}

Tally Tally::Read(PayloadReader& in) {
  Tally tally;
  tally.count = in.Word(kMostReadings);
  if (tally.count == 0) return tally;
  for (Extreme* extreme : {&tally.min, &tally.max})
    *extreme = {in.Number(), in.Word()};
  for (DoubleDouble* sum :
       {&tally.weight, &tally.weighted_sum, &tally.plain_sum}) {
    *sum = {in.Number(), in.Number()};
  }
  tally.scatter = in.Number();
  in.Require(tally.min.value <= tally.max.value && tally.weight.high > 0 &&
             tally.scatter >= 0);
  return tally;
}

void Tally::Write(Payload& out) const {
  out.words.push_back(count);
  if (count == 0) return;
  out.words.insert(out.words.end(), {min.holder, max.holder});
  out.numbers.insert(
      out.numbers.end(),
      {min.value, max.value, weight.high, weight.low, weighted_sum.high,
       weighted_sum.low, plain_sum.high, plain_sum.low, scatter});
}

void Tally::Add(const Tally& other) {
  if (other.count == 0) return;
  if (count == 0) {
    *this = other;
    return;
  }
  // Joining groups of m and n readings adds gap^2 * m * n / (m + n) to the sum
  // of squares, where the gap is that between their means. It is found in
  // double-doubles, since the means may agree in nearly all of their digits.
  const auto m = static_cast<double>(count);
  const auto n = static_cast<double>(other.count);
  const double gap =
      (plain_sum.Times(n) + other.plain_sum.Times(-m)).Rounded() / (m * n);
  scatter =
      std::hypot(scatter, other.scatter, gap * std::sqrt(m * n / (m + n)));

  count += other.count;
  weight = (weight + other.weight).Normalized();
  weighted_sum = (weighted_sum + other.weighted_sum).Normalized();
  plain_sum = (plain_sum + other.plain_sum).Normalized();
  min = std::ranges::min(min, other.min, {}, [](const Extreme& extreme) {
    return std::pair(extreme.value, extreme.holder);
  });
  max = std::ranges::min(max, other.max, {}, [](const Extreme& extreme) {
    return std::pair(-extreme.value, extreme.holder);
  });
}

double Tally::Mean() const {
  return std::clamp(weighted_sum.Over(weight), min.value, max.value);
}

double Tally::StandardDeviation() const {
  if (min.value == max.value) return 0;
  return scatter / std::sqrt(static_cast<double>(count));
}

}  // namespace pushsum::summary
