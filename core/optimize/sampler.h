// Evaluates a cost that may be slow or broken.

#ifndef PUSHSUM_CORE_OPTIMIZE_SAMPLER_H_
#define PUSHSUM_CORE_OPTIMIZE_SAMPLER_H_

#include <span>
#include <string>
#include <vector>

#include "core/optimize/cost.h"

namespace pushsum {

// A cost's tangent plane at a point. All of it is finite.
struct Sample {
  std::vector<double> point;
  double value = 0;
  std::vector<double> gradient;
};

class Sampler {
 public:
  // Asks about x, or again about an earlier point whose answer is still due.
  // Returns whether sample() is new; its point need not be x.
  bool Take(Cost& cost, std::span<const double> x);

  // Makes the next Take ask about its own x.
  void Forget() { waiting_ = false; }

  const Sample& sample() const { return sample_; }

  // What went wrong since the last good sample; empty if nothing did.
  const std::string& trouble() const { return trouble_; }

 private:
  Sample sample_;
  Sample next_;
  bool waiting_ = false;
  std::string trouble_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_SAMPLER_H_
