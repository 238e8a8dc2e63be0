#include "config/data/moments.h"

#include <algorithm>
#include <cmath>

#include "core/double_double.h"

namespace pushsum::config {

std::vector<double> SumAbout(const Rows& rows, std::span<const double> guess) {
  struct Tally {
    size_t entries = 0;
    size_t gaps = 0;
    DoubleDouble distance;
    DoubleDouble square;
  };
  std::vector<Tally> tallies(guess.size());
  for (size_t k = 0; k < rows.values.size(); ++k) {
    const auto feature = static_cast<size_t>(rows.columns[k]);
    if (feature == guess.size()) continue;  // The intercept.
    Tally& tally = tallies[feature];
    ++tally.entries;
    const double distance = rows.values[k] - guess[feature];
    if (std::isnan(distance)) {
      ++tally.gaps;
    } else {
      tally.distance = tally.distance + distance;
      tally.square = tally.square + distance * distance;
    }
  }
  std::vector<double> sums;
  sums.reserve(3 * guess.size());
  for (size_t f = 0; f < guess.size(); ++f) {
    const Tally& tally = tallies[f];
    const auto zeros = static_cast<double>(rows.size() - tally.entries);
    sums.insert(sums.end(),
                {static_cast<double>(rows.size() - tally.gaps),
                 (tally.distance + -zeros * guess[f]).Rounded(),
                 (tally.square + zeros * guess[f] * guess[f]).Rounded()});
  }
  return sums;
}

Moments Moments::Of(std::span<const double> sums, std::span<const double> guess,
                    uint64_t rows) {
  // If the guess's error explains all but this share of the squares, then the
  // rest is rounding.
  constexpr double kRounding = 1e-12;
  Moments moments;
  for (size_t f = 0; f < guess.size(); ++f) {
    const double error = sums[3 * f + 1] / std::max(sums[3 * f], 1.0);
    const double squares = sums[3 * f + 2] - error * sums[3 * f + 1];
    moments.means.push_back(guess[f] + error);
    moments.deviations.push_back(
        squares > kRounding * std::abs(sums[3 * f + 2])
            ? std::sqrt(squares / static_cast<double>(rows))
            : 0);
  }
  return moments;
}

Scaling::Scaling(const Schema& schema, const Moments& moments, bool centre)
    : centres_(centre ? moments.means : std::vector<double>(schema.features)),
      scales_(moments.deviations) {
  std::ranges::replace(scales_, 0.0, 1.0);
  ptrdiff_t first = 0;
  for (const Schema::Column& column : schema.columns) {
    std::fill_n(centres_.begin() + first, column.levels.size(), 0);
    std::fill_n(scales_.begin() + first, column.levels.size(), 1);
    first += static_cast<ptrdiff_t>(column.features());
  }
}

void Scaling::Apply(Rows& rows) const {
  for (size_t k = 0; k < rows.values.size() && !scales_.empty(); ++k) {
    const auto f = static_cast<size_t>(rows.columns[k]);
    if (f == scales_.size()) continue;  // The intercept.
    rows.values[k] = (rows.values[k] - centres_[f]) / scales_[f];
  }
}

void Scaling::Undo(const Schema& schema, std::span<double> coefficients) const {
  if (scales_.empty() || coefficients.size() != schema.dimension()) return;
  for (size_t b = 0; b < schema.blocks(); ++b) {
    const std::span<double> block =
        coefficients.subspan(b * schema.block_size(), schema.block_size());
    DoubleDouble shift;
    for (size_t f = 0; f < scales_.size(); ++f) {
      block[f] /= scales_[f];
      shift = shift + DoubleDouble::Product(-block[f], centres_[f]);
    }
    if (schema.intercept) block.back() = (shift + block.back()).Rounded();
  }
}

void FillGaps(std::span<const double> means, Rows& rows) {
  for (size_t k = 0; k < rows.values.size() && !means.empty(); ++k) {
    if (std::isnan(rows.values[k])) rows.values[k] = means[rows.columns[k]];
  }
}

}  // namespace pushsum::config
