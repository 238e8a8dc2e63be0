// One seed of `pushsum chaos`: a random cluster, a random history of faults,
// and then calm.

#ifndef PUSHSUM_SIM_CHAOS_TRIAL_H_
#define PUSHSUM_SIM_CHAOS_TRIAL_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "config/cluster.h"
#include "sim/chaos/plants.h"

namespace pushsum::sim {

struct TrialOptions {
  // Gives the agents' ids, links and protocol. Otherwise they are random.
  const config::Cluster* cluster = nullptr;
  // For a random cluster: this many agents on the exponential graph.
  std::optional<uint32_t> agents;
  Plant plant = Plant::kNone;
  // Is told each thing that happens.
  std::function<void(const std::string&)> narrate;
};

struct TrialResult {
  // Why the trial failed, if it did.
  absl::Status status;
  uint64_t faults = 0;
  uint64_t messages = 0;
  // Verdicts of `converged` or `partial` that were held against the truth.
  uint64_t promises_checked = 0;
  // Answers of the agents themselves that were held against the truth.
  uint64_t answers_checked = 0;
  size_t most_record_bytes = 0;
  bool ended_split = false;
};

// The same seed and options give the same trial.
TrialResult RunTrial(uint64_t seed, const TrialOptions& options);

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_TRIAL_H_
