// A form of dual averaging that tracks averages instead of adding up sums.

#ifndef PUSHSUM_CORE_OPTIMIZE_DUAL_TRACKING_H_
#define PUSHSUM_CORE_OPTIMIZE_DUAL_TRACKING_H_

#include <memory>

#include "core/optimize/dual_method.h"

namespace pushsum {

// For any convex cost on a compact region. Algorithm 4 adds whole subgradients,
// which differ from agent to agent and which low weights magnify. Here only the
// change in each agent's average plane enters the mass, and that vanishes. The
// iterates are DualMethod's probes, so penalties are exact, and the estimate is
// the centre. Any average of planes is valid, so no common round is needed.
class DualTracking final : public DualMethod {
 public:
  DualTracking(std::shared_ptr<Cost> cost, const OptimizerOptions& options);

  Readout Read(const Mass& mass) const override;

 private:
  void Sweep() override;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_OPTIMIZE_DUAL_TRACKING_H_
