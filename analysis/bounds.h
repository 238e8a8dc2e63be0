// The paper's bounds. They overflow a double on all but the smallest graphs, so
// every function here returns a logarithm to base 10.

#ifndef PUSHSUM_ANALYSIS_BOUNDS_H_
#define PUSHSUM_ANALYSIS_BOUNDS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "analysis/constants.h"
#include "core/graph.h"

namespace pushsum::analysis {

// The paper's B for one run: the least number such that every link delivered
// in every B consecutive rounds of it.
class GapMeter {
 public:
  void Add(const std::vector<bool>& delivered);
  uint64_t b() const { return longest_silence_ + 1; }

 private:
  std::vector<uint64_t> silence_;
  uint64_t longest_silence_ = 0;
};

class Bounds {
 public:
  Bounds(size_t agents, std::span<const Link> links, uint64_t b);

  // 1 / (the largest out-degree + 1)^2.
  double beta() const { return beta_; }
  // nB + 1.
  uint64_t window() const { return window_; }

  // Lemma 1: beta^(nB+1), which is also 1 - gamma.
  double LeastEntry() const;

  // Lemma 2: delta of a product of this many rounds.
  double Delta(uint64_t rounds) const;

  // Theorem 1, with the sum of the inputs' norms where the paper has their sum.
  double AverageError(double sum_of_norms, uint64_t rounds) const;

  // The first round for which that is at most `error`.
  double RoundsToPromise(double sum_of_norms, double error) const;

  // The rounds in which it falls tenfold, in the long run.
  double RoundsPerDigit() const;

  // Lemma 4. Like Theorem 2, it is infinite for a single agent.
  double MixingError(double lipschitz) const;

  // Theorem 2, which is stated from window() rounds on.
  double ObjectiveGap(const TheoremConstants& constants, uint64_t rounds) const;

 private:
  double LogGamma() const;
  // The logarithm of -ln(gamma). This keeps its digits even when gamma itself
  // rounds to 1.
  double LogDecay() const;

  double agents_;
  double beta_;
  uint64_t window_;
};

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_BOUNDS_H_
