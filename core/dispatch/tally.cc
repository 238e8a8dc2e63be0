#include "core/dispatch/tally.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/random.h"

namespace pushsum {

std::vector<uint64_t> WordsOfLevels(std::span<const PriceLevel> levels) {
  std::vector<uint64_t> words;
  for (const PriceLevel level : levels) {
    words.push_back(std::bit_cast<uint64_t>(level.price));
    words.push_back(static_cast<uint64_t>(level.tie));
  }
  return words;
}

std::optional<std::vector<PriceLevel>> LevelsOfWords(
    std::span<const uint64_t> words) {
  if (words.size() % 2 != 0 || words.size() > 2 * kMostLevels) {
    return std::nullopt;
  }
  std::vector<PriceLevel> levels;
  for (size_t i = 0; i < words.size(); i += 2) {
    const auto price = std::bit_cast<double>(words[i]);
    if (!(std::abs(price) <= kHighestLevel.price) ||
        words[i + 1] > static_cast<uint64_t>(PriceLevel::Tie::kMost)) {
      return std::nullopt;
    }
    levels.push_back({price, static_cast<PriceLevel::Tie>(words[i + 1])});
  }
  return levels;
}

std::optional<MarketTally> MarketTally::Of(const Payload& payload) {
  std::optional<std::vector<PriceLevel>> corners = LevelsOfWords(payload.words);
  if (!corners || payload.numbers.size() % 2 != 0) return std::nullopt;
  MarketTally tally = {{}, *std::move(corners)};
  for (size_t i = 0; i < payload.numbers.size(); i += 2) {
    tally.sums.push_back({payload.numbers[i], payload.numbers[i + 1]});
  }
  return tally;
}

Payload MarketTally::ToPayload() const {
  Payload payload = {WordsOfLevels(corners), {}};
  for (const DoubleDouble sum : sums) {
    const DoubleDouble normal = sum.Normalized();
    payload.numbers.insert(payload.numbers.end(), {normal.high, normal.low});
  }
  return payload;
}

void MarketTally::AddCorners(std::span<const PriceLevel> more) {
  corners.insert(corners.end(), more.begin(), more.end());
  std::ranges::sort(corners, {}, [](PriceLevel level) {
    const uint64_t hash = Mix(Mix(0, static_cast<uint64_t>(level.tie)),
                              std::bit_cast<uint64_t>(level.price));
    return std::pair(hash, level);
  });
  corners.erase(std::ranges::unique(corners).begin(), corners.end());
  corners.resize(std::min(corners.size(), kMostLevels));
}

}  // namespace pushsum
