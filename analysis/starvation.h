// Which agents get too little weight to take part, and which links would help.

#ifndef PUSHSUM_ANALYSIS_STARVATION_H_
#define PUSHSUM_ANALYSIS_STARVATION_H_

#include <cstdint>
#include <vector>

#include "config/cluster.h"
#include "core/push_sum.h"

namespace pushsum::analysis {

// An agent below the weight floor saves up before it shares, which only slows
// it. It starves when one share takes hundreds of rounds to save.
inline constexpr double kStarvingFlow = PushSum::kWeightFloor / 256;

// The long-run share of a link's messages that arrive; 0 for a dead link. With
// both loss and `max-gap` it is a lower bound.
double DeliveryShare(const Faults& faults);

struct Starvation {
  std::vector<uint32_t> agents;
  // With these links added, every agent is above the weight floor. Empty if no
  // agent starves, or if no such links were found.
  std::vector<Link> cure;
  // False if the work ran out before the weights had settled, in which case
  // more agents may starve than are listed.
  bool settled = true;
};

// Works from the weight that each agent gives to each of its links per round,
// in the long run. No link may be dead. `work` limits the links that it visits
// to find the starving agents, and it may visit twice as many to find the cure.
Starvation FindStarvation(const config::Cluster& cluster, double work = 1e8);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_STARVATION_H_
