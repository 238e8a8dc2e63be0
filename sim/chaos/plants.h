// Deliberate bugs, to show that trials find them.

#ifndef PUSHSUM_SIM_CHAOS_PLANTS_H_
#define PUSHSUM_SIM_CHAOS_PLANTS_H_

#include <cstdint>

#include "sim/world.h"

namespace pushsum::sim {

enum class Plant : uint8_t {
  kNone,
  kIgnoreEpoch,      // Agents take mass from any epoch.
  kTrustAgreement,   // The proof does not ask whether links have delivered.
  kSameIncarnation,  // An agent that restarts cannot be told from before.
  kSingleDoubles,    // Sums travel without their low parts.
  kNeverGiveUp,      // No link is ever given up on.
  kTrustOwnBounds,   // The proof looks at the root's bounds alone.
  kEagerInput,       // A change is added in the middle of a computation.
  kStalePart,        // A cycle is given the part of the cycle before.
  kLostTotal,        // An answer is repeated for only 10 ms.
};

// Call before any agent starts. The fault injector plants kSameIncarnation.
void PlantBug(Plant plant, World& world);

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_PLANTS_H_
