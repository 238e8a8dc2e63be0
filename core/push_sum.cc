#include "core/push_sum.h"

#include <algorithm>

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

void PushSum::Gather(bool second, bool first) {
  if (algorithm_ == Algorithm::kPlain) {
    GatherPlain();
    if (first) Broadcast();
    return;
  }
  // Only near the floor does it take the exact weight to decide.
  const double weight = available_weight_ * share_ * share_ > 64 * kWeightFloor
                            ? available_weight_
                            : Balance(ledger(), width());
  double keep = 1;
  double give = 0;
  if (second && algorithm_ == Algorithm::kConvergent && CanShare(weight)) {
    keep = give = share_;
  }
  kept_ = first && CanShare(weight * keep) ? share_ : 1;
  if (kept_ < 1) give += keep * share_;
  Settle(ledger(), keep, give, held());
  available_weight_ = w() * kept_;
}

void PushSum::GatherPlain() {
  for (size_t c = 0; c < size(); ++c) held()[c] *= kept_;
  for (size_t link = 0; link < in_links(); ++link) {
    for (size_t c = 0; c < size(); ++c) held()[c] += rho(link)[c];
    std::fill_n(rho(link), size(), 0.0);
  }
  std::fill_n(sigma(), 2 * stride(), 0.0);
  kept_ = 1;
  available_weight_ = w();
}

}  // namespace pushsum
