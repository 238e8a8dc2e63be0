#include "core/agreement.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace pushsum {
namespace {

// Decides whether a distance between two values of a coordinate is small.
class Band {
 public:
  Band(const Task& task, const Mass& mass, double relative)
      : task_(task), mass_(mass), relative_(relative) {}

  bool Holds(size_t c, double value, double distance) const {
    return distance <= relative_ * std::abs(value) ||
           distance <= relative_ * task_.Floor(c) + task_.Noise(mass_, c);
  }

 private:
  const Task& task_;
  const Mass& mass_;
  double relative_;
};

Band WindowBand(const Task& task, const Mass& mass) {
  return {task, mass, task.tolerance() / 4};
}

// Far inside the tolerance, so that agents keep their pace to the last digits.
Band RestBand(const Task& task, const Mass& mass) {
  return {task, mass, std::max(task.tolerance() * 1e-6, 0x1p-48)};
}

}  // namespace

bool Agreement::Observe(const Task& task, const Mass& mass, uint64_t round) {
  const bool satisfied = task.satisfied();
  if (since_ != 0 && satisfied) return Widen(task, mass);

  since_ = 0;
  double value = 0;
  task.Estimate(mass, witness_, {&value, 1});
  const double distance = std::abs(value - witnessed_);
  witnessed_ = value;
  if (!satisfied) return !RestBand(task, mass).Holds(witness_, value, distance);
  if (WindowBand(task, mass).Holds(witness_, value, distance)) {
    const size_t d = task.dimension();
    values_.resize(3 * d);
    double* last = values_.data();
    task.Estimate(mass, 0, {last, d});
    std::copy_n(last, d, last + d);
    std::copy_n(last, d, last + 2 * d);
    since_ = round;
  }
  return true;
}

bool Agreement::Widen(const Task& task, const Mass& mass) {
  const Band window = WindowBand(task, mass);
  const Band rest = RestBand(task, mass);
  const size_t d = dimension();
  double* last = values_.data();
  double* low = last + d;
  double* high = low + d;
  bool moved = false;
  std::array<double, 256> chunk;
  for (size_t first = 0; first < d; first += chunk.size()) {
    const size_t count = std::min(chunk.size(), d - first);
    task.Estimate(mass, first, {chunk.data(), count});
    for (size_t c = first; c < first + count; ++c) {
      const double value = chunk[c - first];
      low[c] = std::min(low[c], value);
      high[c] = std::max(high[c], value);
      if (!window.Holds(c, value, high[c] - low[c])) {
        since_ = 0;
        witness_ = c;
        witnessed_ = value;
        return true;
      }
      moved = moved || !rest.Holds(c, value, std::abs(value - last[c]));
      last[c] = value;
    }
  }
  return moved;
}

}  // namespace pushsum
