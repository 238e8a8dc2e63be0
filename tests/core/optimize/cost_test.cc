// Each cost's derivatives and bounds, against its values alone.

#include <cmath>

#include "core/optimize/data_cost.h"
#include "core/optimize/distance_cost.h"
#include "core/optimize/vectors.h"
#include "tests/core/optimize/support.h"

namespace pushsum {
namespace {

constexpr size_t kCostDimension = 4;

std::vector<std::shared_ptr<Cost>> EveryCost(Random& random) {
  std::vector<std::shared_ptr<Cost>> costs;
  for (int kind = 0; kind < 6; ++kind) {
    const Loss loss = {static_cast<Loss::Kind>(kind), 0.7, 0.8};
    Rows rows;
    for (int r = 0; r < 12; ++r) {
      for (size_t c = 0; c < kCostDimension; ++c) {
        if (random.Chance(0.7)) rows.Add(c, 4 * random.Uniform() - 2);
      }
      rows.EndRow(loss.classifies() ? (r % 3 ? 1 : -1) : 3 * random.Uniform());
    }
    costs.push_back(std::make_shared<DataCost>(rows, loss));
  }
  costs.push_back(std::make_shared<DistanceCost>(Doubles{1, -2, 0, 0.5}));
  return costs;
}

// Calls check(cost, x, direction) for many of each.
template <typename Check>
void ForManyPoints(Check check) {
  Random random(1);
  int index = 0;
  for (const auto& cost : EveryCost(random)) {
    SCOPED_TRACE(index++);
    for (int i = 0; i < 50; ++i) {
      check(*cost, RandomVector(random, kCostDimension, 2),
            RandomVector(random, kCostDimension));
    }
  }
}

double ValueAlong(Cost& cost, Doubles x, const Doubles& way, double length) {
  for (size_t c = 0; c < x.size(); ++c) x[c] += length * way[c];
  Doubles unused(x.size());
  return cost.Evaluate(x, unused).value();
}

// How far the cost is above its tangent at x. Leaves x as the last evaluated.
double AboveTangent(Cost& cost, const Doubles& x, const Doubles& way,
                    double length) {
  const double there = ValueAlong(cost, x, way, length);
  Doubles gradient(x.size());
  const double here = cost.Evaluate(x, gradient).value();
  return there - here - length * Dot(gradient, way);
}

std::optional<double> BendAlong(Cost& cost, double caution,
                                const Doubles& way) {
  Doubles triangle(Packed(way.size(), 0));
  if (!cost.Hessian(caution, triangle)) return std::nullopt;
  double sum = 0;
  for (size_t i = 0; i < way.size(); ++i) {
    for (size_t j = 0; j < way.size(); ++j) {
      sum += way[i] * way[j] * triangle[Packed(std::max(i, j), std::min(i, j))];
    }
  }
  return sum;
}

TEST(Loss, MatchesItsFormula) {
  using enum Loss::Kind;
  EXPECT_EQ(Loss{kSquared}.At(5, 2).value, 4.5);
  EXPECT_EQ(Loss{kAbsolute}.At(-1, 2).value, 3);
  EXPECT_EQ((Loss{kHuber, 2}.At(3, 2).value), 0.5);
  EXPECT_EQ((Loss{kHuber, 2}.At(7, 2).value), 8);
  EXPECT_EQ((Loss{kQuantile, 1, 0.75}.At(0, 4).value), 3);
  EXPECT_EQ((Loss{kQuantile, 1, 0.75}.At(8, 4).value), 1);
  EXPECT_DOUBLE_EQ(Loss{kLogistic}.At(std::log(3), -1).value, std::log(4));
  EXPECT_EQ(Loss{kLogistic}.At(-5000, 1).value, 5000);
  EXPECT_EQ(Loss{kHinge}.At(0.5, -1).value, 1.5);
  EXPECT_EQ(Loss{kHinge}.At(2, 1).value, 0);
}

TEST(Cost, SubgradientMatchesFiniteDifferences) {
  ForManyPoints([](Cost& cost, const Doubles& x, const Doubles& way) {
    Doubles gradient(x.size());
    ASSERT_TRUE(cost.Evaluate(x, gradient).ok());
    EXPECT_NEAR(
        Dot(gradient, way),
        (ValueAlong(cost, x, way, 1e-6) - ValueAlong(cost, x, way, -1e-6)) /
            2e-6,
        1e-7);
    if (const double bound = cost.growth().lipschitz; bound > 0) {
      EXPECT_LE(Norm(gradient), bound + 1e-12);
    }
  });
}

TEST(Cost, SubgradientAtAKinkSupportsTheCost) {
  for (const auto kind :
       {Loss::Kind::kAbsolute, Loss::Kind::kQuantile, Loss::Kind::kHinge}) {
    const Loss loss = {kind, 1, 0.2};
    for (const double shift : {-0.5, 0.5}) {
      EXPECT_GE(loss.At(1 + shift, 1).value, loss.At(1, 1).slope * shift);
    }
  }
  DistanceCost distance({1, 2});
  EXPECT_EQ(AboveTangent(distance, {1, 2}, {3, 4}, 1), 5);
}

TEST(Cost, HessianMatchesFiniteDifferencesAndCautionMajorizes) {
  int smooth = 0;
  ForManyPoints([&](Cost& cost, const Doubles& x, const Doubles& way) {
    const double second = 2e10 * AboveTangent(cost, x, way, 1e-5);
    if (!BendAlong(cost, 0, way)) return;
    ++smooth;
    EXPECT_NEAR(*BendAlong(cost, 0, way), second, 1e-3);
    const double cautious = *BendAlong(cost, 1, way);
    for (const double length : {-30.0, -3.0, 0.3, 3.0}) {
      EXPECT_LE(AboveTangent(cost, x, way, length),
                cautious * length * length / 2 + 1e-9);
    }
  });
  EXPECT_EQ(smooth, 3 * 50);
}

TEST(Cost, DiagonalCoversTheHessian) {
  for (const bool uniform : {false, true}) {
    ForManyPoints([&](Cost& cost, const Doubles& x, const Doubles& way) {
      ValueAlong(cost, x, way, 0);
      Doubles diagonal(x.size());
      if (!cost.Diagonal(uniform, diagonal)) return;
      for (size_t c = 0; c < x.size(); ++c) diagonal[c] *= way[c];
      EXPECT_GE(1.3 * Dot(diagonal, way), *BendAlong(cost, 1, way));
    });
  }
}

TEST(Cost, ExcessBoundsTheRiseAboveTheTangent) {
  ForManyPoints([](Cost& cost, const Doubles& x, const Doubles& way) {
    for (const double length : {0.01, 1.0, 20.0}) {
      const double rise = AboveTangent(cost, x, way, length);
      EXPECT_LE(rise, cost.Excess(length * Norm(way)).value() + 1e-12);
    }
  });
}

}  // namespace
}  // namespace pushsum
