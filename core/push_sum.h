// Algorithms 1, 2 and 3 of the paper, for one agent within one epoch. This
// class holds their state and keeps weights above a floor; core/paper.h has
// their arithmetic line by line.

#ifndef PUSHSUM_CORE_PUSH_SUM_H_
#define PUSHSUM_CORE_PUSH_SUM_H_

#include <algorithm>
#include <cstddef>
#include <span>

#include "core/kernels.h"
#include "core/mass.h"
#include "core/protocol.h"
#include "core/sums.h"

namespace pushsum {

// Sigma is the sum of all shares given to each out-link, and rho the latest
// sigma heard on an in-link.
//
// One round of the paper is Broadcast, any number of Accepts, then Absorb.
class PushSum : public Mass {
 public:
  // No share of weight is smaller than this, or w would underflow in an agent
  // that hears nothing.
  static constexpr double kWeightFloor = 0x1p-32;

  PushSum(Algorithm algorithm, size_t width, size_t in_links);

  // Starts over from z = 0, w = 1 and zero sums.
  void Restart(size_t out_degree);

  // Adds the round's first share to sums(). z and w read as before.
  void Broadcast();

  // What goes to every out-neighbour: sigma, or in Algorithm 1 the last share.
  Sums sums() const {
    return {{sigma(), size()}, {sigma() + stride(), size()}};
  }

  // Whether an honest sender could have sent these sums, which must have the
  // right size. They must be finite, and their weight must not be negative. If
  // they continue the sums last accepted on the link, the weight must not have
  // fallen.
  bool IsPossible(size_t link, const Sums& sums, bool continues) const;

  // Sets rho to `sums`, and returns the weight that this brings. The sums must
  // pass IsPossible, and be newer than any accepted on this link.
  double Accept(size_t link, const Sums& sums);

  // Checks and accepts sums of the right size that continue the link's earlier
  // ones. A negative result means that they failed IsPossible and were not
  // taken.
  template <bool kFew>
  double Continue(size_t link, const StoredSums& sums) {
    return IsPossible(link, sums.view(), true) ? Accept(link, sums.view()) : -1;
  }

  // Ends the round: takes in what was accepted and, in Algorithm 3, gives the
  // second share. z and w are then the paper's z[t] and w[t].
  void Absorb() { EndRound(true, false); }

  // Absorb and the next Broadcast, in one pass over memory.
  void AbsorbAndBroadcast() { EndRound(true, true); }

  // Takes in what was accepted and gives nothing away.
  void AbsorbOnly() { EndRound(false, false); }

  // The weight at hand, counting what has been accepted but not absorbed.
  double available_weight() const { return available_weight_; }

  // Whether w is too small to share, or to add anything to.
  bool starved() const { return w() * share_ < kWeightFloor; }

  Sums received(size_t link) const {
    return {{rho(link), size()}, {rho(link) + stride(), size()}};
  }

 private:
  Ledger ledger();
  double WeightGained(size_t link, const Sums& sums) const;
  bool CanShare(double weight) const;
  // The shares are Algorithm 3's second, and the first of the next round.
  void EndRound(bool may_give_second, bool may_give_next);
  void EndPlainRound();

  Algorithm algorithm_;
  double out_degree_ = 0;
  double share_ = 1;  // 1 / (out_degree + 1).
  double kept_ = 1;   // The part of z and w that the last Broadcast left.
  double available_weight_ = 1;
};

// Every message takes this path, so it is inline.

inline double PushSum::WeightGained(size_t link, const Sums& sums) const {
  if (algorithm_ == Algorithm::kPlain) return sums.high[width()];
  const double* last = rho(link) + width();
  return (sums.high[width()] - *last) + (sums.low[width()] - last[stride()]);
}

inline bool PushSum::IsPossible(size_t link, const Sums& sums,
                                bool continues) const {
  const double gained = continues ? WeightGained(link, sums)
                                  : sums.high[width()] + sums.low[width()];
  return gained >= 0 && AreSummable(sums.high) && AreSummable(sums.low);
}

inline double PushSum::Accept(size_t link, const Sums& sums) {
  const double weight = WeightGained(link, sums);
  available_weight_ += weight;
  double* high = rho(link);
  double* low = high + stride();
  if (algorithm_ == Algorithm::kPlain) {
    for (size_t c = 0; c < size(); ++c) high[c] += sums.high[c];
  } else if (size() <= kLanes) {
    // For so few numbers, calling memmove would cost more than the copy.
    for (size_t c = 0; c < kLanes && c < size(); ++c) {
      high[c] = sums.high[c];
      low[c] = sums.low[c];
    }
  } else {
    std::ranges::copy(sums.high, high);
    std::ranges::copy(sums.low, low);
  }
  return weight;
}

}  // namespace pushsum

#endif  // PUSHSUM_CORE_PUSH_SUM_H_
