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

void TreeAverage::TakeInput(std::span<const double> input) {
  task_.SetInput(input).IgnoreError();  // It was checked when it was set.
}

std::optional<Payload> TreeAverage::Contribute() {
  const size_t d = task_.dimension();
  Payload own{{}, std::vector<double>(2 * (d + 1))};
  for (size_t c = 0; c < d; ++c) {
    SetSum(own, c, DoubleDouble::Product(task_.weight(), task_.input()[c]));
  }
  SetSum(own, d, {task_.weight()});
  return own;
}

bool TreeAverage::Combine(Payload& sum, const Payload& part) const {
  const size_t d = task_.dimension();
  if (part.numbers.size() != sum.numbers.size() || !(part.numbers[d] > 0))
    return false;
  for (size_t c = 0; c <= d; ++c)
    SetSum(sum, c, (SumAt(sum, c) + SumAt(part, c)).Normalized());
  return true;
}

Mixing::Conclusion TreeAverage::Conclude(Payload sum) {
  const size_t d = task_.dimension();
  const DoubleDouble weight = SumAt(sum, d);
  for (size_t c = 0; c < d; ++c) sum.numbers[c] = SumAt(sum, c).Over(weight);
  sum.numbers.resize(d + 1);
  return {.is_answer = true, .payload = std::move(sum)};
}

std::optional<Answer> TreeAverage::Adopt(const Payload& payload) {
  if (payload.numbers.size() != task_.dimension() + 1) return std::nullopt;
  Answer answer;
  answer.values.assign(payload.numbers.begin(), payload.numbers.end() - 1);
  answer.total_weight = payload.numbers.back();
  return answer;
}

void TreeAverage::Serve(const Answer* answer, Report& report) const {
  // The agent only keeps track of the members, so its numbers mean nothing.
  const std::span<const double> served =
      answer ? answer->values : task_.input();
  report.estimate.assign(served.begin(), served.end());
  report.readout = {};
  report.stale = report.starved = false;
  report.tolerance = task_.tolerance();
  report.floor.resize(task_.dimension());
  for (size_t c = 0; c < report.floor.size(); ++c)
    report.floor[c] = task_.Floor(c);
}

}  // namespace pushsum
