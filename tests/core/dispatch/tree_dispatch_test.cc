#include "core/dispatch/tree_dispatch.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace pushsum {
namespace {

// Runs the cycles of one computation along a line of members.
class Exchange {
 public:
  explicit Exchange(const std::vector<std::vector<Unit>>& units) {
    for (const std::vector<Unit>& own : units)
      members_.emplace_back(own, 0, 1e-9);
  }

  // The first members have these demands, and the others none.
  void Clear(std::vector<double> demands) {
    demands.resize(members_.size());
    for (size_t i = 0; i < members_.size(); ++i)
      members_[i].TakeInput({&demands[i], 1});
    cycles = 0;
    Mixing::Conclusion total;
    while (!(total = RunCycle()).is_answer && cycles < 100) {
      for (TreeDispatch& member : members_) member.Follow(total.payload);
    }
    outputs.clear();
    for (TreeDispatch& member : members_) {
      answer = member.Adopt(total.payload).value();
      outputs.insert(outputs.end(), answer.readout.allocations.begin(),
                     answer.readout.allocations.end());
    }
  }

  double price() const { return answer.values[0]; }

  Answer answer;
  std::vector<double> outputs;
  int cycles = 0;
  size_t most_bytes = 0;

 private:
  Mixing::Conclusion RunCycle() {
    ++cycles;
    Payload part = members_[0].Contribute().value();
    for (size_t i = 1; i < members_.size(); ++i) {
      Payload sum = members_[i].Contribute().value();
      EXPECT_TRUE(members_[i].Combine(sum, part));
      part = std::move(sum);
      most_bytes = std::max(most_bytes, part.bytes());
    }
    Mixing::Conclusion total = members_.back().Conclude(part);
    most_bytes = std::max(most_bytes, total.payload.bytes());
    return total;
  }

  std::deque<TreeDispatch> members_;
};

using ::testing::ElementsAre;

TEST(TreeDispatch, TheUnitAtThePriceGivesWhatRemains) {
  for (const double quadratic : {0.0, 1e-300, 1e-50}) {
    Exchange exchange(
        {{{quadratic, 20, 150, 0, 100}}, {{quadratic, 30, 0, 0, 80}}});
    exchange.Clear({110});
    EXPECT_EQ(exchange.price(), 30);
    EXPECT_THAT(exchange.outputs, ElementsAre(100, 10));
    EXPECT_EQ(exchange.answer.readout.objective, 2450);
    EXPECT_EQ(exchange.answer.readout.supply, 110);
    EXPECT_EQ(exchange.answer.readout.demand, 110);
    EXPECT_EQ(exchange.cycles, 3);
  }
}

TEST(TreeDispatch, TiedUnitsShareByTheirRoom) {
  Exchange exchange(
      {{{.linear = 7, .min = 10, .max = 50}, {.linear = 7, .max = 120}},
       {{.max = 48, .points = {{0, 0}, {8, 8}, {48, 288}}}}});
  exchange.Clear({68});
  EXPECT_EQ(exchange.price(), 7);
  EXPECT_THAT(exchange.outputs, ElementsAre(20, 30, 18));
}

TEST(TreeDispatch, ARangeOfPricesGivesThatOfTheDearestRunningUnit) {
  Exchange exchange({{{.linear = 20, .max = 0.3}}, {{.linear = 30, .max = 1}}});
  exchange.Clear({0.1, 0.2});  // As doubles, their sum is above 0.3.
  EXPECT_EQ(exchange.price(), 20);
  EXPECT_THAT(exchange.outputs, ElementsAre(0.3, 0));
  exchange.Clear({1.3});
  EXPECT_EQ(exchange.price(), 30);
  exchange.Clear({0});
  EXPECT_EQ(exchange.price(), 20);
  EXPECT_THAT(exchange.outputs, ElementsAre(0, 0));
}

TEST(TreeDispatch, UnitsThatCannotMoveHaveThePriceZero) {
  Exchange exchange({{{.linear = 20, .min = 5, .max = 5}}, {}});
  exchange.Clear({5});
  EXPECT_EQ(exchange.price(), 0);
  EXPECT_EQ(exchange.answer.readout.objective, 100);
}

TEST(TreeDispatch, HugeLimitsCostNoDigits) {
  for (const double quadratic : {0.0, 0.5}) {
    Exchange exchange({{{quadratic, 9, 0, -1e30, 1e30}}, {{.max = 3}}});
    for (const double demand : {3.125, 2.75}) {
      exchange.Clear({demand});
      EXPECT_DOUBLE_EQ(exchange.price(), 9 + 2 * quadratic * (demand - 3));
      EXPECT_DOUBLE_EQ(exchange.outputs[0], demand - 3);
    }
  }
}

TEST(TreeDispatch, InfeasibleDemandFailsAtOnceAndLeavesNoTrace) {
  Exchange exchange({{{.linear = 2, .min = 10, .max = 220}}, {}});
  exchange.Clear({220.001});
  EXPECT_THAT(
      exchange.answer.readout.failure,
      testing::HasSubstr("220.001 is above the generators' total max of 220"));
  EXPECT_EQ(exchange.cycles, 1);
  exchange.Clear({12, -3});
  EXPECT_THAT(exchange.answer.readout.failure,
              testing::HasSubstr("9 is below the generators' total min of 10"));
  exchange.Clear({10});
  EXPECT_THAT(exchange.outputs, ElementsAre(10));
}

TEST(TreeDispatch, ManyCornersTakeFewCyclesOfSmallMessages) {
  // Unit k gives 1 at the price k, so 10,000 corners lie in a known order.
  std::vector<std::vector<Unit>> units(10);
  for (int k = 1; k <= 5000; ++k) {
    units[k % 10].push_back({.linear = static_cast<double>(k), .max = 1});
  }
  Exchange exchange(units);
  for (const double demand : {0.5, 1234.25, 3000.0, 4999.5}) {
    exchange.Clear({demand});
    EXPECT_EQ(exchange.price(), std::ceil(demand));
    EXPECT_EQ(exchange.answer.readout.supply, demand);
    EXPECT_LE(exchange.cycles, 9);
  }
  EXPECT_LE(exchange.most_bytes, 832);
}

TEST(TreeDispatch, PayloadsOfTheWrongShapeAreRefused) {
  const Unit unit = {.linear = 1, .max = 1};
  TreeDispatch member({&unit, 1}, 0.5, 1e-9);
  const Payload own = member.Contribute().value();
  const uint64_t not_a_number = ~uint64_t{0};
  for (const Payload& bad :
       {Payload{}, Payload{{1}, own.numbers}, Payload{{0, 3}, own.numbers},
        Payload{{not_a_number, 0}, own.numbers}, Payload{{0, 0, 0, 0}, {2}}}) {
    Payload sum = own;
    EXPECT_FALSE(member.Combine(sum, bad));
    EXPECT_EQ(sum, own);
    member.Follow(bad);
    EXPECT_FALSE(member.Contribute());
    EXPECT_FALSE(member.Adopt(bad));
  }
  // An answer needs the trial that it concludes.
  EXPECT_FALSE(member.Adopt({{0}, {1, 1, 1, 1}}));
}

TEST(SupplyCurve, LimitsCutOrExtendThePoints) {
  const std::vector<Unit::Point> points = {{10, 100}, {20, 200}, {30, 500}};
  const SupplyCurve wide({.min = 0, .max = 40, .points = points});
  EXPECT_EQ(wide.OutputAt({9}), 0);
  EXPECT_EQ(wide.OutputAt({11}), 20);
  EXPECT_EQ(wide.OutputAt({31}), 40);
  EXPECT_EQ(wide.CostOf(0), 0);
  EXPECT_EQ(wide.CostOf(40), 800);
  const SupplyCurve narrow({.min = 22, .max = 25, .points = points});
  EXPECT_EQ(narrow.OutputAt({11}), 22);
  EXPECT_EQ(narrow.OutputAt({31}), 25);
  EXPECT_EQ(narrow.CostOf(22), 260);
}

TEST(SupplyCurve, OnlyRoundingMayBreakConvexity) {
  Unit unit = {.max = 3, .points = {{0, 900}, {1, 900.33334}, {3, 901}}};
  ASSERT_TRUE(CheckUnit(unit).ok());
  EXPECT_EQ(SupplyCurve(unit).Corners().size(), 2);
  unit.points[1].cost = 900.34;
  EXPECT_FALSE(CheckUnit(unit).ok());
}

}  // namespace
}  // namespace pushsum
