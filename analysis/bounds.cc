#include "analysis/bounds.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace pushsum::analysis {
namespace {

// Where x is under 10 to this power, ln(1 - x) is -x to the last digit.
constexpr double kLogNegligible = -17;

double LogOfSum(double log_a, double log_b) {
  const auto [low, high] = std::minmax(log_a, log_b);
  if (std::isinf(high)) return high;
  return high + std::log10(1 + std::pow(10, low - high));
}

}  // namespace

void GapMeter::Add(const std::vector<bool>& delivered) {
  silence_.resize(delivered.size());
  for (size_t k = 0; k < delivered.size(); ++k) {
    silence_[k] = delivered[k] ? 0 : silence_[k] + 1;
    longest_silence_ = std::max(longest_silence_, silence_[k]);
  }
}

Bounds::Bounds(size_t agents, std::span<const Link> links, uint64_t b)
    : agents_(static_cast<double>(agents)), window_(agents * b + 1) {
  std::vector<double> parts(agents, 1);
  for (const Link& link : links) ++parts[link.from];
  beta_ = std::pow(std::ranges::max(parts), -2);
}

double Bounds::LeastEntry() const { return window_ * std::log10(beta_); }

double Bounds::LogGamma() const {
  return std::log1p(-std::pow(10, LeastEntry())) / std::numbers::ln10;
}

double Bounds::LogDecay() const {
  if (LeastEntry() < kLogNegligible) return LeastEntry();
  return std::log10(-LogGamma() * std::numbers::ln10);
}

double Bounds::Delta(uint64_t rounds) const {
  const uint64_t windows = rounds / window_;
  return windows == 0 ? 0 : windows * LogGamma();
}

double Bounds::AverageError(double sum_of_norms, uint64_t rounds) const {
  return std::log10(sum_of_norms / agents_) - LeastEntry() + Delta(rounds);
}

double Bounds::RoundsToPromise(double sum_of_norms, double error) const {
  const double decades = AverageError(sum_of_norms, 0) - std::log10(error);
  if (!(decades > 0)) return -std::numeric_limits<double>::infinity();
  double windows = std::log10(decades * std::numbers::ln10) - LogDecay();
  if (windows < -kLogNegligible) {
    windows = std::log10(std::max(std::ceil(std::pow(10, windows)), 1.0));
  }
  return windows + std::log10(window_);
}

double Bounds::RoundsPerDigit() const {
  return std::log10(window_ * std::numbers::ln10) - LogDecay();
}

double Bounds::MixingError(double lipschitz) const {
  // Of 1 - gamma^(1 / window).
  double complement = LogDecay() - std::log10(window_);
  if (complement > kLogNegligible) {
    complement = std::log10(-std::expm1(-std::pow(10, complement)));
  }
  return std::log10(lipschitz) - LeastEntry() - complement -
         LogGamma() * (window_ - 1) / window_;
}

double Bounds::ObjectiveGap(const TheoremConstants& constants,
                            uint64_t rounds) const {
  const auto [lipschitz, radius, step] = constants;
  const double root = std::sqrt(rounds);
  // Of L A (2 sqrt(T) + 1) / T.
  const double steps =
      std::log10(lipschitz) + std::log10(step * (2 * root + 1) / rounds);
  return LogOfSum(
      steps + LogOfSum(std::log10(2 * lipschitz), MixingError(3 * lipschitz)),
      2 * std::log10(radius) - std::log10(step * root));
}

}  // namespace pushsum::analysis
