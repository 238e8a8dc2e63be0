// Economic dispatch on the tree: an exact search for the price at which supply
// meets demand.

#ifndef PUSHSUM_CORE_DISPATCH_TREE_DISPATCH_H_
#define PUSHSUM_CORE_DISPATCH_TREE_DISPATCH_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/cycle/tree_task.h"
#include "core/dispatch/tally.h"
#include "core/dispatch/unit.h"

namespace pushsum {

// Supply counts as meeting demand if the two differ by no more than this
// fraction of a scale. The scale is the sum of the sizes of all demands, and of
// the outputs that the limits force. This allows for writing decimals as
// doubles, so that demands of 0.1 and 0.2 are met by a unit whose max is 0.3.
inline constexpr double kRoundingOfDemand = 0x1p-51;

// The total supply is straight between the corners of the units' supply curves,
// so the search is for the two neighbouring corners that enclose the demand.
// There are three kinds of cycle:
//
//   survey:  sums the demand and the limits, and samples the corners
//   probe:   sums the supply at each corner of the sample, which narrows the
//            enclosing pair of levels
//   trial:   every unit goes the same share of the way between its outputs at
//            those two levels, which meets the demand. It sums the supply and
//            the cost, and samples the corners that are still between the two
//
// A trial that finds no corner is the answer, and any other leads to a probe.
// So up to kMostLevels corners take three cycles, and each further two cycles
// allow for about twenty times as many.
//
// The live input is the agent's demand, and the answer's one value is the
// price. Where a range of prices would do, it is the lowest. If every unit is
// at its minimum there is no lowest, and it is the highest; if none can move at
// all, it is 0.
class TreeDispatch final : public TreeTask {
 public:
  // Requires units that CheckUnit accepts. The search is exact, so `tolerance`
  // is only reported.
  TreeDispatch(std::span<const Unit> units, double demand, double tolerance);

  size_t dimension() const override { return 1; }
  double tolerance() const override { return tolerance_; }
  absl::Status CheckInput(std::span<const double> input) const override;
  absl::Status SetInput(std::span<const double> input) override;
  std::span<const double> input() const override { return {&demand_, 1}; }

  void TakeInput(std::span<const double> input) override;
  std::optional<Payload> Contribute() override;
  bool Combine(Payload& sum, const Payload& part) const override;
  Conclusion Conclude(Payload sum) override;
  void Follow(const Payload& instruction) override;
  std::optional<Answer> Adopt(const Payload& payload) override;

 private:
  // A member's stage is kLost after an instruction that it could not read.
  enum class Stage : uint8_t { kSurvey, kProbe, kTrial, kLost };

  // A level, and the members' supply there.
  struct Bound {
    PriceLevel level;
    DoubleDouble supply;
  };

  // What the root has found out during this computation.
  struct Search {
    DoubleDouble demand;
    // How far rounding the inputs to doubles can have moved supply from demand.
    double rounding = 0;
    // The lowest level that meets the demand is above `low`, up to `high`.
    Bound low;
    Bound high;
  };

  void Provisional(Report& report) const override;

  DoubleDouble SupplyAt(PriceLevel level) const;
  std::vector<PriceLevel> CornersBetween(PriceLevel one,
                                         PriceLevel other) const;
  std::vector<double> TrialOutputs() const;
  MarketTally Survey() const;
  MarketTally Probe() const;
  MarketTally Try() const;

  Conclusion ConcludeSurvey(const MarketTally& tally);
  Conclusion ConcludeProbe(const MarketTally& tally);
  Conclusion ConcludeTrial(const MarketTally& tally) const;
  Conclusion OrderTrial() const;
  double TrialPrice() const;

  std::vector<SupplyCurve> curves_;
  double demand_;
  double tolerance_;

  Stage stage_ = Stage::kSurvey;
  // The levels to probe, in rising order. A trial has two, and goes `share_` of
  // the way from the first to the second.
  std::vector<PriceLevel> levels_;
  double share_ = 0;
  Search search_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_DISPATCH_TREE_DISPATCH_H_
