// The paper's synchronous rounds, on the same agents as the daemons run.

#ifndef PUSHSUM_SIM_LOCKSTEP_H_
#define PUSHSUM_SIM_LOCKSTEP_H_

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "config/cluster.h"
#include "core/faults.h"
#include "core/member/member.h"
#include "core/verdict.h"
#include "sim/lockstep_links.h"

namespace pushsum::sim {

class ThreadTeam;

struct LockStepOptions {
  // Replaces the cluster file's seed.
  std::optional<uint64_t> seed;
  // 0 uses every core where the cluster is large enough to gain. The results
  // do not depend on it.
  size_t threads = 0;
};

class LockStep {
 public:
  // What a round counts for in delays and silences.
  static constexpr Duration kRoundLength = std::chrono::milliseconds(10);

  // Takes one task for each agent, as config::MakeTasks gives them. Agents
  // start as members of one epoch, so that round 1 is the paper's round 1.
  // Beyond kMaxHealingAgents, membership is fixed. Gossip runs on bare agents,
  // as in the paper. The tree begins with the costs of the file's losses.
  LockStep(const config::Cluster& cluster,
           std::vector<std::unique_ptr<Task>> tasks,
           const LockStepOptions& options = {});
  ~LockStep();

  // Afterwards each agent's mass holds the paper's z[t] and w[t].
  void Round();

  // Runs until the verdict is final, or for at most this many more rounds.
  Verdict Run(uint64_t most_rounds);

  uint64_t rounds() const { return rounds_; }
  size_t size() const { return members_.size(); }
  const Member& member(size_t i) const { return members_[i]; }
  const Agent& agent(size_t i) const { return members_[i].agent(); }

  // Whether a link of the cluster passed its message in the last round.
  bool delivered(Link link) const { return links_.delivered(link); }

  std::vector<Report> Reports() const;
  Verdict Judge() const { return Judge(Reports()); }
  Verdict Judge(const std::vector<Report>& reports) const;

  // Whether a verdict ends a run: nothing more will come of waiting.
  static bool IsFinal(const Verdict& verdict);

  // Whether the verdict is final, cheaply enough to ask after every round. It
  // may say so a few rounds late.
  bool Finished();

 private:
  void Advance(size_t begin, size_t end);
  bool WorthJudging() const;

  std::vector<std::string> ids_;
  std::deque<Member> members_;
  LockStepLinks links_;
  // Messages by the parity of their round, so one pass can read and write.
  std::array<std::vector<Sent>, 2> sent_;
  uint64_t rounds_ = 0;
  uint64_t next_judging_ = 0;
  std::unique_ptr<ThreadTeam> team_;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_LOCKSTEP_H_
