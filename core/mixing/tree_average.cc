#include "core/mixing/tree_average.h"

#include "core/double_double.h"

namespace pushsum {
namespace {

// The sum for coordinate c, in a payload that has `count` sums.
DoubleDouble SumAt(const Payload& payload, size_t count, size_t c) {
  const std::vector<double>& numbers = payload.numbers;
  return {numbers[c], numbers.size() > count ? numbers[count + c] : 0};
}

void SetSum(Payload& payload, size_t count, size_t c, DoubleDouble sum) {
  payload.numbers[c] = sum.high;
  payload.numbers[count + c] = sum.low;
}

}  // namespace

std::optional<Payload> TreeAverage::Contribute() {
  const size_t count = task_.dimension() + 1;
  const std::span<const double> input = task_.input();
  const double weight = task_.weight();
  Payload own;
  own.numbers.reserve(2 * count);
  own.numbers.assign(input.begin(), input.end());
  own.numbers.resize(count - 1);
  own.numbers.push_back(weight);
  if (weight == 1) return own;
  own.numbers.resize(2 * count);
  for (size_t c = 0; c < input.size(); ++c)
    SetSum(own, count, c, DoubleDouble::Product(weight, input[c]));
  return own;
}

bool TreeAverage::Combine(Payload& sum, const Payload& part) const {
  const size_t count = task_.dimension() + 1;
  const size_t size = part.numbers.size();
  if ((size != count && size != 2 * count) || part.numbers[count - 1] < 0)
    return false;
  sum.numbers.resize(2 * count);
  for (size_t c = 0; c < count; ++c) {
    SetSum(sum, count, c,
           (SumAt(sum, count, c) + SumAt(part, count, c)).Normalized());
  }
  return true;
}

Mixing::Conclusion TreeAverage::Conclude(Payload sum) {
  const size_t count = task_.dimension() + 1;
  const DoubleDouble weight = SumAt(sum, count, count - 1);
  for (size_t c = 0; c + 1 < count && weight.high > 0; ++c)
    sum.numbers[c] = SumAt(sum, count, c).Over(weight);
  sum.numbers.resize(count);
  return {.is_answer = true, .payload = std::move(sum)};
}

std::optional<Answer> TreeAverage::Adopt(const Payload& payload) {
  if (payload.numbers.size() != task_.dimension() + 1) return std::nullopt;
  Answer answer;
  answer.values.assign(payload.numbers.begin(), payload.numbers.end() - 1);
  answer.total_weight = payload.numbers.back();
  if (answer.total_weight == 0) answer.readout = Average::NoInputAnywhere();
  return answer;
}

void TreeAverage::Provisional(Report& report) const {
  report.estimate.assign(input().begin(), input().end());
  report.estimate.resize(dimension());
  report.readout.has_estimate = !input().empty();
}

}  // namespace pushsum
