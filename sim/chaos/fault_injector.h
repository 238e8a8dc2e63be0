// Everything that can happen to a simulated cluster, at random.

#ifndef PUSHSUM_SIM_CHAOS_FAULT_INJECTOR_H_
#define PUSHSUM_SIM_CHAOS_FAULT_INJECTOR_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "config/cluster.h"
#include "sim/chaos/input_history.h"
#include "sim/chaos/problem.h"
#include "sim/world.h"

namespace pushsum::sim {

class FaultInjector {
 public:
  // Starts every agent, at unequal rates, on faulty links. The arguments must
  // outlive it. Reusing incarnations is a planted bug.
  FaultInjector(const config::Cluster& cluster, World& world,
                const ChaosProblem& problem, InputHistory& history,
                Random& random, bool reuse_incarnations);

  // Causes one random event, and returns a description of it.
  std::string Strike();

  // Ends all faults except mild loss. Where membership heals, it may leave
  // agents dead and links cut.
  std::string Relent();

  // Lets time pass, during which inputs may keep moving.
  void RunUntil(Instant end);
  // From now on some input changes about this often, or never if it is unset.
  void MoveInputs(std::optional<Duration> every);

  bool heals() const {
    return cluster_.protocol.membership == MembershipMode::kHeal;
  }

 private:
  // What an agent's machine keeps between lives.
  struct Machine {
    uint64_t incarnation = 0;
    std::vector<double> progress;
    uint64_t clock_behind_seconds = 0;
  };

  Faults AnyFaults();
  std::string Restart(size_t agent);
  std::string Stop(size_t agent);
  void ChangeInput(size_t agent);
  std::string SetInput(size_t agent);
  std::string ChangeLink(size_t link);
  std::string Partition();
  void Mend();

  const config::Cluster& cluster_;
  World& world_;
  const ChaosProblem& problem_;
  InputHistory& history_;
  Random& random_;
  bool reuse_incarnations_;
  Duration move_every_{};
  Instant next_move_ = Instant::max();
  std::vector<Machine> machines_;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_FAULT_INJECTOR_H_
