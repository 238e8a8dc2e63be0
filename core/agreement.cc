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
    last_.resize(task.dimension());
    task.Estimate(mass, 0, last_);
    low_ = high_ = last_;
    since_ = round;
  }
  return true;
}

bool Agreement::Widen(const Task& task, const Mass& mass) {
  const Band window = WindowBand(task, mass);
  const Band rest = RestBand(task, mass);
  bool moved = false;
  std::array<double, 256> chunk;
  for (size_t first = 0; first < last_.size(); first += chunk.size()) {
    const size_t count = std::min(chunk.size(), last_.size() - first);
    task.Estimate(mass, first, {chunk.data(), count});
    for (size_t c = first; c < first + count; ++c) {
      const double value = chunk[c - first];
      low_[c] = std::min(low_[c], value);
      high_[c] = std::max(high_[c], value);
      if (!window.Holds(c, value, high_[c] - low_[c])) {
        since_ = 0;
        witness_ = c;
        witnessed_ = value;
        return true;
      }
      moved = moved || !rest.Holds(c, value, std::abs(value - last_[c]));
      last_[c] = value;
    }
  }
  return moved;
}

}  // namespace pushsum
