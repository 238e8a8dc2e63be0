// The paper's Algorithm 4, robust push-sum dual averaging.

#ifndef PUSHSUM_CORE_OPTIMIZE_DUAL_AVERAGING_H_
#define PUSHSUM_CORE_OPTIMIZE_DUAL_AVERAGING_H_

#include <memory>
#include <string>
#include <vector>

#include "core/optimize/dual_method.h"

namespace pushsum {

// For any convex cost on a compact region. In round t an agent adds a
// subgradient at x[t-1] to z, the first coordinates of its mass, and sets
//   x[t] = the projection of -alpha[t-1] z / w,   alpha[t] = A / sqrt(t),
// with alpha[0] = A. The estimate is the running average of x[1..t].
//
// t is the logical round, and a subgradient counts for all the rounds since the
// last, so a slow agent's cost counts in full. After a restart, psi is centred
// on the members' mean estimate instead of zero. The probes serve only the
// stopping rule, and have no effect on x.
class DualAveraging final : public DualMethod {
 public:
  DualAveraging(std::shared_ptr<Cost> cost, const OptimizerOptions& options);

  // A, for a region of this radius and subgradients of this typical length.
  static double DefaultStep(double radius, double slope);

  Readout Read(const Mass& mass) const override;

 private:
  // After z come the subgradient at the centre, the mean probe, and then these:
  // the way from the centre to the estimate, a radius, and Cost::Excess in it.
  enum Slot : uint8_t { kStray, kRadius, kExcess, kSlots };
  size_t own_slot(Slot which) const { return 3 * dimension() + which; }

  std::string Trouble() const override;

  void NoteCentre(const Sample& sample) override;
  double StrayCost(std::span<const double> stray,
                   double lipschitz) const override;
  void Restart() override;
  void Round() override;
  void Sweep() override;

  double Alpha(double t, const Survey& survey) const;
  void AddSubgradient(const Sample& g, double rounds, double alpha);
  bool MoveIterate(double alpha, const Region& region);

  Sampler sampler_;
  std::vector<double> iterate_;
  std::vector<double> start_;
  std::vector<double> sum_;  // Of this agent's subgradients.
  double covered_ = 0;       // The rounds in that sum.
  bool knows_excess_ = false;
  bool interrupted_ = false;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DUAL_AVERAGING_H_
