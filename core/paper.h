// The lines of the paper's Algorithms 1, 2 and 3. Algorithm 4 is Algorithm 3
// and three more lines, which are in core/optimize/dual_averaging.cc.
//
// Each function acts on one coordinate of one agent. The weight is one more
// coordinate, with y = 1, so w, sigma-tilde and rho-tilde need no lines of
// their own. A round is GiveShare, the broadcast of sigma, rho <- sigma on each
// link that delivers (PushSum::Accept), and then the algorithm's End function.
//
// For speed, agents run Algorithms 2 and 3 through core/kernels.h.
// tests/core/paper_test.cc holds them to these functions, bit for bit.

#ifndef PUSHSUM_CORE_PAPER_H_
#define PUSHSUM_CORE_PAPER_H_

#include <cstddef>

#include "core/double_double.h"
#include "core/kernels.h"

namespace pushsum::paper {

// Coordinate c of agent i.
struct Coordinate {
  double y() const { return ledger.contributed[c]; }
  DoubleDouble sigma() const { return At(ledger.sigma); }
  DoubleDouble rho(size_t j) const {
    return At(ledger.rho + 2 * j * ledger.stride);
  }
  void AddToSigma(double amount) const {
    const DoubleDouble sum = (sigma() + amount).Normalized();
    ledger.sigma[c] = sum.high;
    ledger.sigma[ledger.stride + c] = sum.low;
  }
  DoubleDouble At(const double* array) const {
    return {array[c], array[ledger.stride + c]};
  }

  const Ledger& ledger;
  size_t c;
};

// Below, `share` is 1 / (d + 1) for an agent with d out-links, and each End
// function returns z[t].

// The first line of a round: sigma <- sigma + z[t-1] / (d + 1). In Algorithm 1
// sigma starts each round at zero, so the share alone is broadcast.
inline void GiveShare(Coordinate i, double z, double share) {
  i.AddToSigma(z * share);
}

// Algorithm 1: z[t] <- the agent's own share + the shares that arrived, which
// are held in rho.
inline double EndPlainRound(Coordinate i, double z, double share) {
  double sum = z * share;
  for (size_t j = 0; j < i.ledger.in_links; ++j) sum += i.rho(j).high;
  return sum;
}

// Algorithm 2: z[t] <- z[t-1] / (d + 1) + the sum of rho[t] - rho[t-1].
//
// The first term is z[t-1] less the d shares just given. So over all rounds the
// line adds up to y + the sum of rho[t] - d sigma[t]. That form is used here,
// because it carries no rounding error from one round into the next.
inline double EndRobustRound(Coordinate i) {
  DoubleDouble z = i.sigma().Times(-i.ledger.out_degree);
  for (size_t j = 0; j < i.ledger.in_links; ++j) z = z + i.rho(j);
  return (z + i.y()).Rounded();
}

// Algorithm 3: z+ is Algorithm 2's z[t]. Then
// sigma[t] <- sigma+ + z+ / (d + 1), and z[t] <- z+ / (d + 1).
inline double EndConvergentRound(Coordinate i, double share) {
  const double z_plus = EndRobustRound(i);
  i.AddToSigma(z_plus * share);
  return z_plus * share;
}

// EndConvergentRound and the next round's GiveShare, with one addition to
// sigma for both shares. It serves whenever nothing is added to z in between.
inline double EndConvergentRoundAndGiveShare(Coordinate i, double share) {
  const double z_plus = EndRobustRound(i);
  i.AddToSigma(z_plus * (share + share * share));
  return z_plus * share;
}

}  // namespace pushsum::paper

#endif  // PUSHSUM_CORE_PAPER_H_
