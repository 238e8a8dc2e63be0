#include "core/average.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/input.h"
#include "core/status_macros.h"

namespace pushsum {

Average::Average(std::vector<double> input, double weight, double tolerance)
    : input_(std::move(input)), weight_(weight), tolerance_(tolerance) {}

Average Average::WithoutInput(size_t dimension, double weight,
                              double tolerance) {
  Average task(std::vector<double>(dimension), weight, tolerance);
  task.has_input_ = false;
  return task;
}

Readout Average::NoInputAnywhere() {
  Readout readout;
  readout.failure = "no member has an input yet";
  readout.has_estimate = false;
  return readout;
}

void Average::ContributeInput(Mass& mass) {
  for (size_t c = 0; c < input_.size(); ++c) {
    mass.Contribute(c, weight_ * input_[c]);
  }
  mass.Contribute(dimension(), weight());
  held_back_ = false;
}

void Average::Begin(Mass& mass) {
  ContributeInput(mass);
  changed_this_epoch_ = false;
}

void Average::Step(Mass& mass, const StepContext& /*context*/) {
  ContributeInput(mass);
  changed_this_epoch_ = true;
}

void Average::Estimate(const Mass& mass, size_t first,
                       std::span<double> out) const {
  const double weight = mass.z(dimension());
  for (size_t i = 0; i < out.size(); ++i) {
    const double mean = mass.z(first + i) / weight;
    out[i] = std::isfinite(mean) ? mean : input_[first + i];
  }
}

double Average::Floor(size_t c) const {
  // Observers get the floor, so it gives away the exponent and no more.
  constexpr uint64_t kExponent = uint64_t{0x7ff} << 52;
  return kFloorShare *
         std::bit_cast<double>(std::bit_cast<uint64_t>(input_[c]) & kExponent);
}

double Average::Noise(const Mass& mass, size_t c) const {
  if (mass.z(dimension()) == 0) return 0;
  return mass.Noise(c) / std::abs(mass.ratio(dimension()));
}

bool Average::NeedsFreshSums(const Mass& mass) const {
  if (!changed_this_epoch_) return false;
  constexpr double kMargin = 64;
  for (size_t c = 0; c < input_.size(); ++c) {
    const double mean = std::abs(mass.z(c) / mass.z(dimension()));
    if (kMargin * Noise(mass, c) > tolerance_ * std::max(mean, Floor(c))) {
      return true;
    }
  }
  return false;
}

Readout Average::Read(const Mass& mass) const {
  Readout readout;
  readout.mean_weight = mass.ratio(dimension());
  readout.has_estimate = has_input_ || mass.z(dimension()) > 0;
  return readout;
}

absl::Status Average::CheckInput(std::span<const double> input) const {
  if (weight_ == 0) {
    return absl::InvalidArgumentError(
        "this agent is a relay, which has no input; remove its `relay: true` "
        "to give it one");
  }
  return pushsum::CheckInput(input, input_.size(), weight_);
}

absl::Status Average::SetInput(std::span<const double> input) {
  PUSHSUM_RETURN_IF_ERROR(CheckInput(input));
  if (std::ranges::equal(input, this->input())) return absl::OkStatus();
  has_input_ = true;
  std::ranges::copy(input, input_.begin());
  held_back_ = true;
  return absl::OkStatus();
}

}  // namespace pushsum
