#include "core/dispatch/tree_dispatch.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/input.h"
#include "core/protocol.h"
#include "core/status_macros.h"

namespace pushsum {
namespace {

// The sums of a survey and of a trial. A turnover adds up the sizes of demands
// and outputs, and is what their rounding is relative to.
enum SurveySum : uint8_t { kAllDemand, kAllMin, kAllMax, kLeastTurnover };
enum TrialSum : uint8_t { kTrialSupply, kTrialCost, kTrialTurnover };

// The last total of a computation has one word, which is its outcome, and these
// numbers. Where it failed, the supply is the nearest that was found.
enum class Clearing : uint8_t { kCleared, kTooMuch, kTooLittle, kUnbalanced };
enum ClearingNumber : uint8_t {
  kClearedDemand,
  kClearedSupply,
  kClearedPrice,
  kClearedCost,
  kClearingNumbers
};

// The most by which an answer's supply and demand differ, of its turnover.
constexpr double kLargestImbalance = 1e-14;

double Minus(DoubleDouble a, DoubleDouble b) {
  return (a + DoubleDouble{-b.high, -b.low}).Rounded();
}

Mixing::Conclusion EndSearch(Clearing outcome, DoubleDouble demand,
                             DoubleDouble supply, double price = 0,
                             double cost = 0) {
  return {.is_answer = true,
          .payload = {{static_cast<uint64_t>(outcome)},
                      {demand.Rounded(), supply.Rounded(), price, cost}}};
}

Mixing::Conclusion OrderProbe(std::vector<PriceLevel> levels) {
  std::ranges::sort(levels);
  return {.is_answer = false, .payload = {WordsOfLevels(levels), {}}};
}

std::string ExplainClearing(Clearing outcome, double demand, double supply) {
  if (outcome == Clearing::kUnbalanced) {
    return absl::StrFormat(
        "rounding leaves a supply of %.17g for a demand of %.17g; bring the "
        "limits nearer in size to the demand",
        supply, demand);
  }
  return absl::StrFormat(
      "infeasible: the total demand of %.15g is %s of %.15g; change the demand "
      "or the limits",
      demand,
      outcome == Clearing::kTooMuch ? "above the generators' total max"
                                    : "below the generators' total min",
      supply);
}

}  // namespace

TreeDispatch::TreeDispatch(std::span<const Unit> units, double demand,
                           double tolerance)
    : curves_(units.begin(), units.end()),
      demand_(demand),
      tolerance_(tolerance) {}

absl::Status TreeDispatch::CheckInput(std::span<const double> input) const {
  PUSHSUM_RETURN_IF_ERROR(pushsum::CheckInput(input, 1));
  if (std::abs(input[0]) < kLargestDatum) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("a demand must be smaller in size than ", kLargestDatum));
}

absl::Status TreeDispatch::SetInput(std::span<const double> input) {
  PUSHSUM_RETURN_IF_ERROR(CheckInput(input));
  demand_ = input[0];
  return absl::OkStatus();
}

void TreeDispatch::TakeInput(std::span<const double> input) {
  TreeTask::TakeInput(input);
  stage_ = Stage::kSurvey;
}

void TreeDispatch::Provisional(Report& report) const {
  report.estimate = {0};
  report.readout.has_estimate = false;
}

// What every member does.

DoubleDouble TreeDispatch::SupplyAt(PriceLevel level) const {
  DoubleDouble supply;
  for (const SupplyCurve& curve : curves_) {
    supply = supply + curve.OutputAt(level);
  }
  return supply;
}

std::vector<PriceLevel> TreeDispatch::CornersBetween(PriceLevel one,
                                                     PriceLevel other) const {
  const auto [low, high] = std::minmax(one, other);
  std::vector<PriceLevel> between;
  for (const SupplyCurve& curve : curves_) {
    for (const PriceLevel corner : curve.Corners()) {
      if (low < corner && corner < high) between.push_back(corner);
    }
  }
  return between;
}

std::vector<double> TreeDispatch::TrialOutputs() const {
  std::vector<double> outputs;
  outputs.reserve(curves_.size());
  for (const SupplyCurve& curve : curves_) {
    const double from = curve.OutputAt(levels_[0]);
    outputs.push_back(from + share_ * (curve.OutputAt(levels_[1]) - from));
  }
  return outputs;
}

MarketTally TreeDispatch::Survey() const {
  double turnover = std::abs(demand_);
  for (const SupplyCurve& curve : curves_) {
    turnover += std::abs(std::clamp(0.0, curve.OutputAt(kLowestLevel),
                                    curve.OutputAt(kHighestLevel)));
  }
  MarketTally tally = {
      {{demand_}, SupplyAt(kLowestLevel), SupplyAt(kHighestLevel), {turnover}},
      {}};
  tally.AddCorners(CornersBetween(kLowestLevel, kHighestLevel));
  return tally;
}

MarketTally TreeDispatch::Probe() const {
  MarketTally tally;
  for (const PriceLevel level : levels_) tally.sums.push_back(SupplyAt(level));
  return tally;
}

MarketTally TreeDispatch::Try() const {
  DoubleDouble supply;
  DoubleDouble cost;
  double turnover = std::abs(demand_);
  const std::vector<double> outputs = TrialOutputs();
  for (size_t i = 0; i < outputs.size(); ++i) {
    supply = supply + outputs[i];
    cost = cost + curves_[i].CostOf(outputs[i]);
    turnover += std::abs(outputs[i]);
  }
  MarketTally tally = {{supply, cost, {turnover}}, {}};
  tally.AddCorners(CornersBetween(levels_[0], levels_[1]));
  return tally;
}

std::optional<Payload> TreeDispatch::Contribute() {
  switch (stage_) {
    case Stage::kSurvey:
      return Survey().ToPayload();
    case Stage::kProbe:
      return Probe().ToPayload();
    case Stage::kTrial:
      return Try().ToPayload();
    default:
      return std::nullopt;
  }
}

bool TreeDispatch::Combine(Payload& sum, const Payload& part) const {
  std::optional<MarketTally> all = MarketTally::Of(sum);
  const std::optional<MarketTally> more = MarketTally::Of(part);
  if (!all || !more || all->sums.size() != more->sums.size()) return false;
  for (size_t i = 0; i < all->sums.size(); ++i) {
    all->sums[i] = all->sums[i] + more->sums[i];
  }
  all->AddCorners(more->corners);
  sum = all->ToPayload();
  return true;
}

// A probe has only levels. A trial has two levels, and a share of at most half.
void TreeDispatch::Follow(const Payload& instruction) {
  levels_ =
      LevelsOfWords(instruction.words).value_or(std::vector<PriceLevel>());
  const std::vector<double>& numbers = instruction.numbers;
  stage_ = Stage::kLost;
  if (numbers.empty() && !levels_.empty()) {
    stage_ = Stage::kProbe;
  } else if (numbers.size() == 1 && levels_.size() == 2 && numbers[0] >= 0 &&
             numbers[0] <= 0.5) {
    stage_ = Stage::kTrial;
    share_ = numbers[0];
  }
}

std::optional<Answer> TreeDispatch::Adopt(const Payload& payload) {
  const std::vector<double>& numbers = payload.numbers;
  if (payload.words.size() != 1 || numbers.size() != kClearingNumbers ||
      payload.words[0] > static_cast<uint64_t>(Clearing::kUnbalanced)) {
    return std::nullopt;
  }
  Answer answer;
  answer.values = {numbers[kClearedPrice]};
  Readout& readout = answer.readout;
  const auto outcome = static_cast<Clearing>(payload.words[0]);
  if (outcome != Clearing::kCleared) {
    readout.has_estimate = false;
    readout.failure = ExplainClearing(outcome, numbers[kClearedDemand],
                                      numbers[kClearedSupply]);
    return answer;
  }
  if (stage_ != Stage::kTrial) return std::nullopt;
  readout.objective = numbers[kClearedCost];
  readout.supply = numbers[kClearedSupply];
  readout.demand = numbers[kClearedDemand];
  // The price is exact, so all that is left to measure is the balance.
  const double imbalance = std::abs(*readout.supply - *readout.demand);
  readout.optimality = imbalance == 0
                           ? 0
                           : imbalance / std::max(std::abs(*readout.supply),
                                                  std::abs(*readout.demand));
  readout.allocations = TrialOutputs();
  DoubleDouble allocation;
  for (const double output : readout.allocations) {
    allocation = allocation + output;
  }
  readout.allocation = allocation.Rounded();
  return answer;
}

// What the root does.

Mixing::Conclusion TreeDispatch::Conclude(Payload sum) {
  // Contribute made it, and Combine has kept its shape.
  const MarketTally tally = MarketTally::Of(sum).value_or(MarketTally());
  return stage_ == Stage::kSurvey  ? ConcludeSurvey(tally)
         : stage_ == Stage::kProbe ? ConcludeProbe(tally)
                                   : ConcludeTrial(tally);
}

Mixing::Conclusion TreeDispatch::ConcludeSurvey(const MarketTally& tally) {
  const double rounding =
      kRoundingOfDemand * tally.sums[kLeastTurnover].Rounded();
  search_ = {.demand = tally.sums[kAllDemand],
             .rounding = rounding,
             .low = {kLowestLevel, tally.sums[kAllMin]},
             .high = {kHighestLevel, tally.sums[kAllMax]}};
  if (Minus(search_.demand, search_.high.supply) > rounding) {
    return EndSearch(Clearing::kTooMuch, search_.demand, search_.high.supply);
  }
  if (Minus(search_.low.supply, search_.demand) > rounding) {
    return EndSearch(Clearing::kTooLittle, search_.demand, search_.low.supply);
  }
  return tally.corners.empty() ? OrderTrial() : OrderProbe(tally.corners);
}

Mixing::Conclusion TreeDispatch::ConcludeProbe(const MarketTally& tally) {
  for (size_t i = 0; i < levels_.size(); ++i) {
    const Bound probed = {levels_[i], tally.sums[i]};
    if (Minus(search_.demand, probed.supply) <= search_.rounding) {
      search_.high = probed;
      break;
    }
    search_.low = probed;
  }
  return OrderTrial();
}

// It goes from the nearer bound. Each output then keeps its last digits, even
// if that at the other bound is a limit of 1e30.
Mixing::Conclusion TreeDispatch::OrderTrial() const {
  const double lacking = Minus(search_.demand, search_.low.supply);
  const double spare = Minus(search_.high.supply, search_.demand);
  std::vector<PriceLevel> levels = {search_.high.level, search_.low.level};
  double share = 0;
  if (spare > search_.rounding) {
    share = std::clamp(lacking, 0.0, spare) / (lacking + spare);
    if (lacking < spare) std::swap(levels[0], levels[1]);
  }
  return {.is_answer = false, .payload = {WordsOfLevels(levels), {share}}};
}

double TreeDispatch::TrialPrice() const {
  if (levels_[0] == kHighestLevel) return 0;  // There are no corners.
  return levels_[0].price + share_ * (levels_[1].price - levels_[0].price);
}

Mixing::Conclusion TreeDispatch::ConcludeTrial(const MarketTally& tally) const {
  if (!tally.corners.empty()) return OrderProbe(tally.corners);
  const DoubleDouble supply = tally.sums[kTrialSupply];
  if (std::abs(Minus(supply, search_.demand)) >
      kLargestImbalance * tally.sums[kTrialTurnover].Rounded()) {
    return EndSearch(Clearing::kUnbalanced, search_.demand, supply);
  }
  return EndSearch(Clearing::kCleared, search_.demand, supply, TrialPrice(),
                   tally.sums[kTrialCost].Rounded());
}

}  // namespace pushsum
