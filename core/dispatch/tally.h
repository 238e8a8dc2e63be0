// What the members of a dispatch add up in one cycle.

#ifndef PUSHSUM_CORE_DISPATCH_TALLY_H_
#define PUSHSUM_CORE_DISPATCH_TALLY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/cycle/parcel.h"
#include "core/dispatch/unit.h"
#include "core/double_double.h"

namespace pushsum {

// The most price levels, and the most sums, that one message carries. At 16
// bytes each, they fit into one datagram.
inline constexpr size_t kMostLevels = 48;

// Convert levels to a payload's words and back. Reading returns nothing if the
// words are not valid levels, or if there are too many.
std::vector<uint64_t> WordsOfLevels(std::span<const PriceLevel> levels);
std::optional<std::vector<PriceLevel>> LevelsOfWords(
    std::span<const uint64_t> words);

struct MarketTally {
  static std::optional<MarketTally> Of(const Payload& payload);
  Payload ToPayload() const;

  // Keeps the kMostLevels distinct corners that have the lowest hashes. That is
  // a fair sample of all that were added, whatever the order of adding.
  void AddCorners(std::span<const PriceLevel> more);

  std::vector<DoubleDouble> sums;
  std::vector<PriceLevel> corners;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_DISPATCH_TALLY_H_
