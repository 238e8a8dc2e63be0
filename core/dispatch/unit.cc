#include "core/dispatch/unit.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "absl/strings/str_cat.h"

namespace pushsum {
namespace {

// Products of three such numbers can still be summed.
constexpr double kLargestUnitNumber = 1e50;
constexpr double kRoundingOfPoints = 1e-7;

double SlopeBetween(Unit::Point from, Unit::Point to) {
  return (to.cost - from.cost) / (to.output - from.output);
}

// The points at which the highest convex function under them all bends.
std::vector<Unit::Point> LowerHull(std::span<const Unit::Point> points) {
  std::vector<Unit::Point> hull;
  for (const Unit::Point point : points) {
    while (hull.size() >= 2 &&
           SlopeBetween(hull[hull.size() - 2], hull.back()) >=
               SlopeBetween(hull.back(), point)) {
      hull.pop_back();
    }
    hull.push_back(point);
  }
  return hull;
}

template <typename... Parts>
absl::Status BadUnit(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

absl::Status CheckConvex(std::span<const Unit::Point> points) {
  double largest = 0;
  for (const Unit::Point point : points) {
    largest = std::max(largest, std::abs(point.cost));
  }
  const std::vector<Unit::Point> hull = LowerHull(points);
  auto left = hull.begin();
  for (const Unit::Point point : points) {
    if (point.output > left[1].output) ++left;
    const double line = left->cost + SlopeBetween(left[0], left[1]) *
                                         (point.output - left->output);
    if (point.cost - line <= kRoundingOfPoints * largest) continue;
    return BadUnit("the cost is not convex, since each further unit of output ",
                   "must cost at least as much as the one before; lower the ",
                   "cost at an output of ", point.output, " from ", point.cost,
                   " to ", line, ", or remove that point");
  }
  return absl::OkStatus();
}

absl::Status CheckPoints(std::span<const Unit::Point> points) {
  if (points.size() < 2) {
    return BadUnit("a cost needs at least two points; add another");
  }
  for (size_t i = 1; i < points.size(); ++i) {
    if (points[i].output <= points[i - 1].output) {
      return BadUnit("the point with an output of ", points[i].output,
                     " follows one of ", points[i - 1].output,
                     "; list them by rising output");
    }
    if (std::abs(SlopeBetween(points[i - 1], points[i])) >=
        kLargestUnitNumber) {
      return BadUnit("the cost is too steep before an output of ",
                     points[i].output, "; keep its slope under ",
                     kLargestUnitNumber);
    }
  }
  return CheckConvex(points);
}

}  // namespace

absl::Status CheckUnit(const Unit& unit) {
  std::vector<double> numbers = {unit.quadratic, unit.linear, unit.constant,
                                 unit.min, unit.max};
  for (const Unit::Point point : unit.points) {
    numbers.insert(numbers.end(), {point.output, point.cost});
  }
  for (const double number : numbers) {
    if (std::abs(number) < kLargestUnitNumber) continue;
    return BadUnit("the generator has the number ", number,
                   "; keep its size under ", kLargestUnitNumber);
  }
  if (unit.quadratic < 0) {
    return BadUnit("quadratic is ", unit.quadratic, ", so the cost is not ",
                   "convex; write 0 or a positive number");
  }
  if (!unit.points.empty()) {
    if (absl::Status bad = CheckPoints(unit.points); !bad.ok()) return bad;
  }
  if (unit.min <= unit.max) return absl::OkStatus();
  return BadUnit("max is ", unit.max, ", under min; swap or fix them");
}

// Where `quadratic` is so small that these two prices round to the same number,
// the piece is a step like that of a linear cost. Adding 0 turns -0 into 0.
PriceLevel SupplyCurve::Piece::first() const {
  return {std::fma(2 * quadratic, min, linear) + 0.0, PriceLevel::Tie::kLeast};
}

PriceLevel SupplyCurve::Piece::last() const {
  return {std::fma(2 * quadratic, max, linear) + 0.0, PriceLevel::Tie::kMost};
}

SupplyCurve::SupplyCurve(const Unit& unit) {
  if (unit.points.empty()) {
    pieces_ = {
        {unit.quadratic, unit.linear, unit.min, unit.max, {0, unit.constant}}};
    return;
  }
  const std::vector<Unit::Point> hull = LowerHull(unit.points);
  double from = unit.min;
  for (size_t i = 1; pieces_.empty() || from < unit.max; ++i) {
    const bool is_last = i + 1 == hull.size();
    if (!is_last && hull[i].output <= from) continue;
    const double to = is_last ? unit.max : std::min(hull[i].output, unit.max);
    pieces_.push_back(
        {0, SlopeBetween(hull[i - 1], hull[i]), from, to, hull[i - 1]});
    from = to;
  }
}

double SupplyCurve::OutputAt(PriceLevel level) const {
  const auto piece = std::ranges::upper_bound(pieces_, level, {}, &Piece::last);
  if (piece == pieces_.end()) return pieces_.back().max;
  if (level <= piece->first()) return piece->min;
  const double unlimited =
      piece->quadratic == 0
          ? 0
          : (level.price - piece->linear) / (2 * piece->quadratic);
  return std::clamp(unlimited, piece->min, piece->max);
}

double SupplyCurve::CostOf(double output) const {
  const Piece& piece = *std::ranges::lower_bound(
      pieces_.begin(), pieces_.end() - 1, output, {}, &Piece::max);
  const double beyond = output - piece.anchor.output;
  return piece.anchor.cost + (piece.quadratic * beyond + piece.linear) * beyond;
}

std::vector<PriceLevel> SupplyCurve::Corners() const {
  std::vector<PriceLevel> corners;
  for (const Piece& piece : pieces_) {
    if (piece.min == piece.max) continue;
    corners.push_back(piece.first());
    const PriceLevel idle = {piece.linear + 0.0, PriceLevel::Tie::kIdle};
    if (piece.min < 0 && idle < piece.last()) corners.push_back(idle);
    corners.push_back(piece.last());
  }
  return corners;
}

}  // namespace pushsum
