#include "core/optimize/dual_tracking.h"

#include <cmath>
#include <utility>

namespace pushsum {

DualTracking::DualTracking(std::shared_ptr<Cost> cost,
                           const OptimizerOptions& options)
    : DualMethod(std::move(cost), options, 0) {}

void DualTracking::Sweep() {
  if (!JoinSurvey()) return;
  SetEstimate(Centre());
  const double share = Certify(0.1 / std::sqrt(dimension()));
  if (failed() || (share <= 0.7 && Trouble().empty())) return;
  Probe(estimate(), options().step);
  PublishAverage(mean_probe());
}

Readout DualTracking::Read(const Mass& mass) const {
  Readout readout = DualMethod::Read(mass);
  if (readout.has_estimate) readout.iterate = last_probe();
  return readout;
}

}  // namespace pushsum
