// The settings that every agent of a cluster must share.

#ifndef PUSHSUM_CORE_PROTOCOL_H_
#define PUSHSUM_CORE_PROTOCOL_H_

#include <cstdint>

#include "core/time.h"

namespace pushsum {

// The paper's Algorithms 1, 2 and 3.
enum class Algorithm : uint8_t { kPlain, kRobust, kConvergent };

enum class MembershipMode : uint8_t {
  kHeal,   // Give up on silent links and carry on with whoever is left.
  kFixed,  // Wait for ever, as in the paper.
};

// How the members' inputs become an answer.
enum class MixingKind : uint8_t {
  kGossip,  // The paper's rounds, until the estimates agree.
  kTree,    // One exact sum along a tree.
};

struct Protocol {
  Algorithm algorithm = Algorithm::kConvergent;

  // Algorithm 1 always runs with kFixed: a change of view loses messages.
  MembershipMode membership = MembershipMode::kHeal;

  // The time between pushes once there is no news. Shorter costs more CPU at
  // rest; longer needs a longer `give_up` for the same rate of false alarms.
  Duration heartbeat = std::chrono::milliseconds(125);

  // The shortest silence after which a link counts as dead. Links that are
  // known to be lossy get up to six times as long.
  Duration give_up = std::chrono::seconds(12);

  // Only a Member uses the fields below. A bare Agent ignores them.
  MixingKind mixing = MixingKind::kGossip;
  // Gives up on a link sooner than `give_up` if its past losses make the
  // present silence very unlikely. A false alarm costs one more convergence.
  bool give_up_early = false;

  bool operator==(const Protocol&) const = default;
};

// Inputs, times their weights, stay under this, so that no sum can overflow.
inline constexpr double kLargestInput = 1e250;

// The numbers of an optimization, such as its data and its demands, stay under
// this, so that no product of them overflows.
inline constexpr double kLargestDatum = 1e50;

}  // namespace pushsum

#endif  // PUSHSUM_CORE_PROTOCOL_H_
