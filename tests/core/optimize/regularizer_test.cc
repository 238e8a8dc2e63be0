// Projections and proximal steps, by their optimality conditions.

#include <numeric>

#include "core/optimize/quadratic.h"
#include "core/optimize/region.h"
#include "core/optimize/vectors.h"
#include "tests/core/optimize/support.h"

namespace pushsum {
namespace {

using SetKind = FeasibleSet::Kind;

const FeasibleSet kSampleSets[] = {
    {},
    {.kind = SetKind::kBall, .radius = 0.8},
    {.kind = SetKind::kBox, .low = -0.3, .high = 0.6},
    {.kind = SetKind::kBox, .low = 0.1, .high = 2},
    {.kind = SetKind::kL1Ball, .radius = 1.2},
    {.kind = SetKind::kSimplex}};

bool SetHolds(const FeasibleSet& set, const Doubles& x) {
  double size = 0;
  for (double value : x) size += std::abs(value);
  const auto [least, most] = std::ranges::minmax(x);
  switch (set.kind) {
    case SetKind::kBall:
      return Norm(x) <= set.radius + 1e-12;
    case SetKind::kBox:
      return least >= set.low && most <= set.high;
    case SetKind::kL1Ball:
      return size <= set.radius + 1e-12;
    case SetKind::kSimplex:
      return least >= 0 && std::abs(size - 1) < 1e-12;
    default:
      return true;
  }
}

// The greatest way . x over a compact set.
double SupportOf(const FeasibleSet& set, const Doubles& way) {
  if (set.kind == SetKind::kBall) return set.radius * Norm(way);
  if (set.kind == SetKind::kL1Ball) return set.radius * MaxNorm(way);
  if (set.kind == SetKind::kSimplex) return std::ranges::max(way);
  double sum = 0;
  for (double value : way) sum += value * (value > 0 ? set.high : set.low);
  return sum;
}

// Expects x to be feasible, and no feasible direction from it to go down.
template <typename Smooth>
void ExpectMinimum(const Doubles& x, const Regularizer& regularizer,
                   Smooth smooth, Random& random) {
  ASSERT_TRUE(SetHolds(regularizer.set, x));
  for (size_t i = 0; i < 20; ++i) {
    Doubles y = i < 2 * x.size() ? x : RandomVector(random, x.size());
    if (i < 2 * x.size()) y[i / 2] += i % 2 ? 1 : -1;
    regularizer.set.Project(y);
    MoveTowards(y, x, 1 - 1e-5);
    EXPECT_GE(smooth(y) + regularizer.Penalty(y),
              smooth(x) + regularizer.Penalty(x) - 1e-13);
  }
}

// A least-squares term with this many random rows.
struct RandomQuadratic {
  RandomQuadratic(Random& random, size_t d, size_t rows, bool twin_columns)
      : triangle(Packed(d, 0)), pull(d) {
    for (size_t r = 0; r < rows; ++r) {
      Doubles row = RandomVector(random, d);
      if (twin_columns) row[2] = -row[0];
      const double target = 2 * random.Uniform();
      for (size_t i = 0; i < d; ++i) {
        pull[i] += target * row[i];
        for (size_t j = 0; j <= i; ++j)
          triangle[Packed(i, j)] += row[i] * row[j];
      }
    }
  }

  double operator()(const Doubles& x) const {
    double sum = -Dot(pull, x);
    for (size_t i = 0; i < x.size(); ++i) {
      for (size_t j = 0; j <= i; ++j) {
        sum += (i == j ? 0.5 : 1) * triangle[Packed(i, j)] * x[i] * x[j];
      }
    }
    return sum;
  }

  Doubles triangle;
  Doubles pull;
};

TEST(FeasibleSet, ProjectionLeavesNoPointOfTheSetAtAnAcuteAngle) {
  Random random(2);
  for (const FeasibleSet& set : std::span(kSampleSets).subspan(1)) {
    for (int i = 0; i < 200; ++i) {
      const Doubles far = RandomVector(random, 1 + i % 7, i % 2 ? 0.3 : 5);
      Doubles x = far;
      set.Project(x);
      const Doubles normal = Difference(far, x);
      EXPECT_TRUE(SetHolds(set, x));
      EXPECT_NEAR(SupportOf(set, normal), Dot(normal, x), 1e-11);
      EXPECT_LE(Norm(x), set.Reach(x.size()) + 1e-12);
    }
  }
}

TEST(Regularizer, MinimizeFindsTheProximalPoint) {
  Random random(3);
  for (const FeasibleSet& set : kSampleSets) {
    for (int i = 0; i < 20; ++i) {
      const Regularizer regularizer = {0.4, 0.3, i % 2 == 0, set};
      const Doubles pull = RandomVector(random, 5, 2);
      Doubles curvature(5, 1.5);
      curvature.back() += regularizer.InterceptPadding();
      Doubles x = pull;
      regularizer.Minimize(curvature, x);
      ExpectMinimum(
          x, regularizer,
          [&](const Doubles& y) {
            double sum = -Dot(pull, y);
            for (size_t c = 0; c < y.size(); ++c)
              sum += curvature[c] * y[c] * y[c] / 2;
            return sum;
          },
          random);
    }
  }
}

TEST(MinimizeQuadratic, FindsTheSameMinimumFromAnyGuess) {
  Random random(4);
  for (const FeasibleSet& set : std::span(kSampleSets).first(4)) {
    for (int i = 0; i < 48; ++i) {
      SCOPED_TRACE(i);
      const RandomQuadratic quadratic(random, 6, i % 3 ? 12 : 3, i % 4 == 0);
      const Regularizer regularizer = {i % 8 < 4 ? 0.3 : 0, 0, i % 5 == 0, set};
      const auto solve = [&] {
        return MinimizeQuadratic(quadratic.triangle, quadratic.pull,
                                 regularizer, RandomVector(random, 6))
            .value()
            .x;
      };
      const Doubles x = solve();
      ExpectMinimum(x, regularizer, quadratic, random);
      EXPECT_THAT(solve(), Pointwise(DoubleNear(1e-8), x));
    }
  }
}

TEST(MinimizeQuadratic, RefusesWhatHasNoMinimum) {
  const Doubles zeros = {0, 0};
  EXPECT_FALSE(MinimizeQuadratic(Doubles{1, 2, 1}, zeros, {}, zeros));
  EXPECT_FALSE(MinimizeQuadratic(Doubles{1, 1, 1}, Doubles{1, 2}, {}, zeros));
}

TEST(Region, LowestIsUnderEveryPointOfIt) {
  Random random(5);
  const Growth growth = {.lipschitz = 2, .nonnegative = true};
  for (const FeasibleSet& set : kSampleSets) {
    for (int i = 0; i < 40; ++i) {
      const Regularizer regularizer = {0.2, i % 2 * 0.5,
                                       set.compact() && i % 3 == 0, set};
      const Region region(regularizer, 3, 1, growth);
      const Doubles slope = RandomVector(random, 3);
      // Projected subgradient steps come near the true lowest point.
      Doubles x(3);
      double lowest = HUGE_VAL;
      for (int step = 1; step < 200; ++step) {
        Doubles down = slope;
        regularizer.AddSubgradient(x, 1, down);
        for (size_t c = 0; c < 3; ++c) x[c] -= 4 * down[c] / step;
        region.Project(x);
        lowest = std::min(lowest, Dot(slope, x) + regularizer.Penalty(x));
      }
      EXPECT_LE(region.Lowest(slope, x, 1e-3), lowest + 1e-12);
    }
  }
}

}  // namespace
}  // namespace pushsum
