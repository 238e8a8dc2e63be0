// Agents that tick at their own rates, over links that lose and delay.

#ifndef PUSHSUM_TESTS_CORE_OPTIMIZE_FLEET_H_
#define PUSHSUM_TESTS_CORE_OPTIMIZE_FLEET_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "config/cluster.h"
#include "core/agent.h"
#include "core/random.h"
#include "core/verdict.h"

namespace pushsum {

struct FleetOptions {
  double loss = 0.3;
  // The first `slow` agents tick at a third of the others' rate.
  size_t slow = 0;
  // A message takes up to this many ticks.
  uint64_t most_delay = 0;
  // Whether agents give shares in every tick, even without weight to spare.
  bool always_share = false;
  uint64_t seed = 1;
};

class Fleet {
 public:
  Fleet(const config::Cluster& cluster,
        std::vector<std::unique_ptr<Task>> tasks,
        const FleetOptions& options = {});

  void Tick();

  // Ticks until the state is `wanted` or hopeless, or for at most `ticks`.
  Verdict RunUntil(State wanted, uint64_t ticks);

  // Starts agent i anew, or with a null task kills it.
  void Replace(size_t i, std::unique_ptr<Task> task);

  Agent& agent(size_t i) { return *agents_[i]; }
  std::vector<Report> Reports() const;
  uint64_t ticks() const { return ticks_; }

 private:
  struct Parcel {
    Link link;
    StoredMessage message;
  };

  config::Cluster cluster_;
  FleetOptions options_;
  Random random_;
  std::vector<std::unique_ptr<Agent>> agents_;
  std::multimap<uint64_t, Parcel> post_;  // By the tick of arrival.
  uint64_t ticks_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_TESTS_CORE_OPTIMIZE_FLEET_H_
