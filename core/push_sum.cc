#include "core/push_sum.h"

#include <algorithm>

#include "core/paper.h"

namespace pushsum {
namespace {

// Under loss Algorithm 1's weights all dwindle together, and it has no running
// sums that need a high floor.
constexpr double kPlainWeightFloor = 0x1p-700;

}  // namespace

PushSum::PushSum(Algorithm algorithm, size_t width, size_t in_links)
    : Mass(width, in_links), algorithm_(algorithm) {
  Contribute(width, 1);
}

void PushSum::Restart(size_t out_degree) {
  Clear();
  Contribute(width(), 1);
  out_degree_ = static_cast<double>(out_degree);
  share_ = 1 / (out_degree_ + 1);
  kept_ = 1;
  available_weight_ = 1;
}

Ledger PushSum::ledger() {
  return {stride(), contributed(), rho(0), in_links(), sigma(), out_degree_};
}

bool PushSum::CanShare(double weight) const {
  const double floor =
      algorithm_ == Algorithm::kPlain ? kPlainWeightFloor : kWeightFloor;
  return out_degree_ > 0 && weight * share_ >= floor;
}

void PushSum::Broadcast() {
  if (algorithm_ == Algorithm::kPlain) std::fill_n(sigma(), 2 * stride(), 0.0);
  if (!CanShare(w())) return;
  Give(ledger(), share_, held());
  kept_ = share_;
  available_weight_ -= w() * (1 - share_);
}

void PushSum::EndRound(bool may_give_second, bool may_give_next) {
  if (algorithm_ == Algorithm::kPlain) {
    EndPlainRound();
    if (may_give_next) Broadcast();
    return;
  }
  // Only near the floor does it take the exact weight to decide.
  const double weight = available_weight_ * share_ * share_ > 64 * kWeightFloor
                            ? available_weight_
                            : Balance(ledger(), width());
  // Without the second share this is paper::EndRobustRound, and with it
  // paper::EndConvergentRound. The next round's share is paper::GiveShare.
  const bool second = may_give_second && algorithm_ == Algorithm::kConvergent &&
                      CanShare(weight);
  const double keep = second ? share_ : 1;
  const bool next = may_give_next && CanShare(weight * keep);
  const double give = (second ? share_ : 0) + (next ? keep * share_ : 0);
  Settle(ledger(), keep, give, held());
  kept_ = next ? share_ : 1;
  available_weight_ = w() * kept_;
}

void PushSum::EndPlainRound() {
  const Ledger sums = ledger();
  for (size_t c = 0; c < size(); ++c) {
    held()[c] = paper::EndPlainRound({sums, c}, z(c), kept_);
  }
  for (size_t j = 0; j < in_links(); ++j) std::fill_n(rho(j), size(), 0.0);
  std::fill_n(sigma(), 2 * stride(), 0.0);
  kept_ = 1;
  available_weight_ = w();
}

}  // namespace pushsum
