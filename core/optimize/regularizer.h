// The part of the objective that every agent knows: penalties and the set.

#ifndef PUSHSUM_CORE_OPTIMIZE_REGULARIZER_H_
#define PUSHSUM_CORE_OPTIMIZE_REGULARIZER_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace pushsum {

// A closed convex set that holds all of x, the intercept included.
struct FeasibleSet {
  enum class Kind : uint8_t {
    kEverything,
    kBall,     // |x|_2 <= radius
    kBox,      // low <= x_c <= high
    kL1Ball,   // |x|_1 <= radius
    kSimplex,  // x_c >= 0, with sum 1
  };

  bool compact() const { return kind != Kind::kEverything; }

  // Whether it constrains each coordinate apart from the others.
  bool separable() const { return !compact() || kind == Kind::kBox; }

  // Moves x to the nearest point of the set.
  void Project(std::span<double> x) const;

  // The greatest |x|_2 in the set, which must be compact.
  double Reach(size_t dimension) const;

  Kind kind = Kind::kEverything;
  double radius = 0;
  double low = 0;
  double high = 0;
};

// (l2 / 2) |x|^2 + l1 |x|_1 on the set, and infinite outside it.
struct Regularizer {
  // The strengths for coordinate c of `dimension`: zero for the intercept.
  double l1_at(size_t c, size_t dimension) const {
    return intercept && c + 1 == dimension ? 0 : l1;
  }
  double l2_at(size_t c, size_t dimension) const {
    return intercept && c + 1 == dimension ? 0 : l2;
  }

  double Penalty(std::span<const double> x) const;
  void AddSubgradient(std::span<const double> x, double scale,
                      std::span<double> sum) const;

  // Replaces `pull` by the x that minimizes
  //   sum over c of (curvature[c] x_c^2 / 2 - pull[c] x_c)  +  the regularizer.
  // Zeros are exact. Each curvature plus its l2 must be positive, and unless
  // the set is separable those sums must all be equal.
  void Minimize(std::span<const double> curvature,
                std::span<double> pull) const;

  // What to add to the last of equal curvatures to meet that requirement.
  double InterceptPadding() const {
    return intercept && !set.separable() ? l2 : 0;
  }

  double l1 = 0;
  double l2 = 0;
  // Whether the last coordinate is an intercept, which is not penalised.
  bool intercept = false;
  FeasibleSet set;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_REGULARIZER_H_
