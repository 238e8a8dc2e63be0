// A generating unit, and what it supplies at each price.

#ifndef PUSHSUM_CORE_DISPATCH_UNIT_H_
#define PUSHSUM_CORE_DISPATCH_UNIT_H_

#include <compare>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"

namespace pushsum {

// An output p between min and max costs quadratic p^2 + linear p + constant.
// A unit with `points` has the cost of the straight lines that join them
// instead, and its first and last lines go on as far as min and max.
struct Unit {
  struct Point {
    bool operator==(const Point&) const = default;

    double output = 0;
    double cost = 0;
  };

  bool operator==(const Unit&) const = default;

  double quadratic = 0;
  double linear = 0;
  double constant = 0;
  double min = 0;
  double max = 0;
  std::vector<Point> points = {};
};

// Says why a unit cannot be dispatched. Its cost must be convex, except that a
// point may be too high by 1e-7 of the largest cost, as rounded tables have it.
// Such a point is passed over.
absl::Status CheckUnit(const Unit& unit);

// If a unit's marginal cost equals the price over a whole range of output, the
// price alone does not say what the unit produces. A level is a price together
// with where in that range such units stand, so it settles every output. Supply
// never falls from one level to a higher one.
struct PriceLevel {
  // kIdle is as near to an output of zero as the range allows.
  enum class Tie : uint8_t { kLeast, kIdle, kMost };

  auto operator<=>(const PriceLevel&) const = default;

  double price = 0;
  Tie tie = Tie::kLeast;
};

// Below and above every marginal cost.
inline constexpr PriceLevel kLowestLevel = {-1e200};
inline constexpr PriceLevel kHighestLevel = {1e200};

class SupplyCurve {
 public:
  // Requires a unit that CheckUnit accepts.
  explicit SupplyCurve(const Unit& unit);

  // The most profitable output.
  double OutputAt(PriceLevel level) const;
  double CostOf(double output) const;

  // Between one corner and the next, the output follows a straight line and
  // does not change its sign. Beyond the outermost it does not change at all.
  std::vector<PriceLevel> Corners() const;

 private:
  // A range of output with the marginal cost 2 quadratic p + linear.
  struct Piece {
    PriceLevel first() const;
    PriceLevel last() const;

    double quadratic;
    double linear;
    double min;
    double max;
    Unit::Point anchor;  // The cost is measured from here.
  };

  std::vector<Piece> pieces_;  // At least one, each from where the last ends.
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_DISPATCH_UNIT_H_
