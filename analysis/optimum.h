// The minimum of a pooled problem, by a method that no agent uses.

#ifndef PUSHSUM_ANALYSIS_OPTIMUM_H_
#define PUSHSUM_ANALYSIS_OPTIMUM_H_

#include <vector>

#include "analysis/problem.h"
#include "sim/lockstep.h"

namespace pushsum::analysis {

struct Optimum {
  std::vector<double> x;
  double value = 0;
  // An estimate, from the solver's last gains, of how far `value` is too high.
  double doubt = 0;
  // What gaps are relative to: the value, or a hundredth of that at the start.
  double scale = 1;
};

// Accelerated proximal gradient descent with restarts (Beck and Teboulle, 2009;
// O'Donoghue and Candes, 2015). It rounds off any kink in the loss, by less and
// less as it goes on. It does at most about `work` multiplications.
Optimum FindOptimum(const Problem& problem, double work = 1e9);

// The largest distance of an agent's objective from the optimum's. In a large
// cluster it looks only at the agents whose estimates are farthest away.
double WorstGap(const Problem& problem, const Optimum& optimum,
                const sim::LockStep& sim);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_OPTIMUM_H_
