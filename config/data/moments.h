// The pooled mean and deviation of each feature, and standardizing by them.

#ifndef PUSHSUM_CONFIG_DATA_MOMENTS_H_
#define PUSHSUM_CONFIG_DATA_MOMENTS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/optimize/rows.h"
#include "core/schema.h"

namespace pushsum::config {

// Three sums for each feature, over the rows in which it is not NaN: of 1, of
// its distance from the guess, and of that distance squared. Those of several
// shards add up.
std::vector<double> SumAbout(const Rows& rows, std::span<const double> guess);

struct Moments {
  // The deviations are accurate only if the guess was close to the means, so
  // they take a second pass. A missing cell counts as holding the mean, and a
  // constant feature has the deviation 0.
  static Moments Of(std::span<const double> sums, std::span<const double> guess,
                    uint64_t rows);

  std::vector<double> means;
  std::vector<double> deviations;
};

// The method sees each feature as (value - centre) / scale.
class Scaling {
 public:
  // Changes nothing.
  Scaling() = default;
  // Standardizes every feature that is not a level. Centring requires an
  // intercept, and rows that have an entry for each such feature.
  Scaling(const Schema& schema, const Moments& moments, bool centre);

  void Apply(Rows& rows) const;

  // Turns coefficients for scaled rows into those for the rows as they were.
  void Undo(const Schema& schema, std::span<double> coefficients) const;

  bool operator==(const Scaling&) const = default;

 private:
  std::vector<double> centres_;
  std::vector<double> scales_;
};

// Replaces each NaN by the mean of its feature, if `means` has one.
void FillGaps(std::span<const double> means, Rows& rows);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_MOMENTS_H_
