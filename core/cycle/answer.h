// A result that the agents have proved among themselves.

#ifndef PUSHSUM_CORE_CYCLE_ANSWER_H_
#define PUSHSUM_CORE_CYCLE_ANSWER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/field.h"
#include "core/task.h"
#include "core/time.h"

namespace pushsum {

// The values are within the task's tolerance of the true result, for one input
// of each member. Each of those is an input that its member really had, though
// the members need not have had them at the same moment.
struct Answer {
  // The same bits at every member.
  std::vector<double> values;
  // The bounds that the proof found for each value. Both are empty where the
  // values are exact.
  std::vector<double> low;
  std::vector<double> high;
  // For an average, the sum of the members' weights.
  std::optional<double> total_weight;
  // For a summary, the statistics of each field.
  std::vector<FieldSummary> fields;
  // This member's own readout, such as its allocation in a dispatch, at the
  // time when it contributed to the proof.
  Readout readout;

  // The AgentKey of each member, sorted.
  std::shared_ptr<const std::vector<uint64_t>> members;
  uint64_t epoch = 0;
  // Higher than that of every answer that any of the members had before.
  uint64_t sequence = 0;

  // Both times are on this member's clock. Every member read its input later
  // than `inputs_read_after`, which is Instant::min() if no such time is known.
  Instant proved_at{};
  Instant inputs_read_after = Instant::min();
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_ANSWER_H_
