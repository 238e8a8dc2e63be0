// A form of dual averaging that tracks averages instead of adding up sums.

#ifndef PUSHSUM_CORE_OPTIMIZE_DUAL_TRACKING_H_
#define PUSHSUM_CORE_OPTIMIZE_DUAL_TRACKING_H_

#include <memory>
#include <vector>

#include "core/optimize/dual_method.h"

namespace pushsum {

// For any convex cost on a compact region. Algorithm 4 adds whole subgradients,
// which differ from agent to agent and which low weights magnify. Here only the
// change in each agent's average plane enters the mass, and that vanishes. The
// iterate minimizes
//   the mean plane + the regularizer + |x - centre|^2 sqrt(t) / (2 A t),
// so penalties are exact, and the estimate is the centre. Any average of planes
// is valid, so t is the agent's own count of steps.
class DualTracking final : public DualMethod {
 public:
  DualTracking(std::shared_ptr<Cost> cost, const OptimizerOptions& options);

  double Noise(const Mass& /*mass*/, size_t /*c*/) const override {
    return agreement() / 16;
  }

 private:
  void Restart() override;
  void Sweep() override;
  void MoveIterate();

  std::vector<double> mean_iterate_;
  double steps_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DUAL_TRACKING_H_
