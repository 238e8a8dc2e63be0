#include "core/mixing/tree_average.h"

#include "core/double_double.h"

namespace pushsum {
namespace {

DoubleDouble SumAt(const Payload& payload, size_t c) {
  return {payload.numbers[c], payload.numbers[payload.numbers.size() / 2 + c]};
}

void SetSum(Payload& payload, size_t c, DoubleDouble sum) {
  payload.numbers[c] = sum.high;
  payload.numbers[payload.numbers.size() / 2 + c] = sum.low;
}

}  // namespace

std::optional<Payload> TreeAverage::Contribute() {
  const size_t d = task_.dimension();
  Payload own{{}, std::vector<double>(2 * (d + 1))};
  for (size_t c = 0; c < task_.input().size(); ++c) {
    SetSum(own, c, DoubleDouble::Product(task_.weight(), task_.input()[c]));
  }
  SetSum(own, d, {task_.weight()});
  return own;
}

bool TreeAverage::Combine(Payload& sum, const Payload& part) const {
  const size_t d = task_.dimension();
  if (part.numbers.size() != sum.numbers.size() || part.numbers[d] < 0)
    return false;
  for (size_t c = 0; c <= d; ++c)
    SetSum(sum, c, (SumAt(sum, c) + SumAt(part, c)).Normalized());
  return true;
}

Mixing::Conclusion TreeAverage::Conclude(Payload sum) {
  const size_t d = task_.dimension();
  const DoubleDouble weight = SumAt(sum, d);
  for (size_t c = 0; c < d && weight.high > 0; ++c)
    sum.numbers[c] = SumAt(sum, c).Over(weight);
  sum.numbers.resize(d + 1);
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
