// Decides a cluster's state from its agents' reports. The coordinator and the
// simulators both use it, so `converged` means the same in both.

#ifndef PUSHSUM_CORE_VERDICT_H_
#define PUSHSUM_CORE_VERDICT_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/report.h"

namespace pushsum {

enum class State : uint8_t {
  kConverging,
  kConverged,  // Every estimate is within the tolerance of the true answer.
  // Some agents are missing or cut off. Each group that can still reach one
  // another has converged on the answer for its own members.
  kPartial,
  kStalled,  // There will be no answer unless something changes.
};

std::string_view StateName(State state);

struct Verdict {
  State state = State::kConverging;
  // The state's cause, as a sentence for people.
  std::string reason;
  // Stalled in a way that waiting cannot mend.
  bool hopeless = false;
  // The widest relative gap between two estimates within a group.
  double spread = 0;
  // The groups into which the cluster has split, the largest first. A group is
  // the agents of one epoch.
  std::vector<std::vector<std::string>> parts;
  // Agents that did not report, and those cut off from the largest group.
  std::vector<std::string> missing;
  // (from, to) of each link that its receiver has given up on.
  std::vector<std::pair<std::string, std::string>> silent_links;
};

// Judges the agents `ids` by two waves of reports. A wave has one report from
// each agent that replied. Every report of `later` must have been made after
// every report of `earlier`. A wave taken at one instant can serve as both.
//
// The true answer is a weighted mean of the ratios of all the mass there is.
// Suppose that by the earlier wave each link had delivered a message from its
// sender's window (see core/agreement.h), and that the same windows are still
// open in the later wave. Then at an instant between the waves all mass,
// whether held or on a link, lay within the windows' bounds. So the answer lies
// within them too, and it is proved if they are narrower than the tolerance.
Verdict Judge(std::span<const std::string> ids, std::span<const Report> earlier,
              std::span<const Report> later);

// Whether every number between the bounds is within the tolerance of every
// other, taking the floor of Task::Floor into account.
bool IsNarrow(double low, double high, double floor, double tolerance);

// Why a cluster is stalled once Algorithm 1 has missed a message.
inline constexpr std::string_view kLostMassReason =
    "Algorithm 1 lost messages, so its estimates are biased; use "
    "`algorithm: convergent`";

// "a, b and c", or "a, b, c and 7 more".
std::string ListNames(std::span<const std::string> names);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_VERDICT_H_
