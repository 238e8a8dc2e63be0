// An agent that proves its own answers. The daemon and the simulators run this
// class, and so can a program with its own transport.

#ifndef PUSHSUM_CORE_MEMBER_MEMBER_H_
#define PUSHSUM_CORE_MEMBER_MEMBER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/agent.h"
#include "core/cycle/answer.h"
#include "core/cycle/cycles.h"
#include "core/cycle/push.h"
#include "core/member/link_watch.h"
#include "core/verdict.h"

namespace pushsum {

struct MemberOptions {
  AgentOptions agent;
  // The trees of the whole cluster, the same for every member. Fixed membership
  // requires them. Under healing membership the members work out their own, and
  // use these only at first, if AgentOptions::founding is set.
  std::shared_ptr<const Trees> trees;
  // The last answer of this agent's previous life, for the same task. It is
  // served as stale until there is a new one.
  std::optional<Answer> earlier_answer;
  // Takes no part in cycles, and so behaves as the bare Agent does.
  bool bare = false;
  // If set, makes a mixing to use in place of the class Gossip, for a task that
  // runs on gossip.
  std::function<std::unique_ptr<Mixing>(Agent&)> make_gossip;
  // Says that the links lose nothing unless they break, as TCP's do. Parcels
  // are then repeated only rarely.
  bool reliable_links = false;
  // The highest sequence that this agent has served before, for any task. New
  // answers count on from there.
  uint64_t earlier_sequence = 0;
};

// A layer around Agent. The agent keeps track of who the members are and, under
// gossip, runs the paper's rounds. This class runs cycles among those members,
// holds each change of input until the next computation, and serves the last
// proved answer in the meantime.
//
// No cycle can end while any member is a bare Agent. This class then stands
// aside, which means that it behaves as a bare Agent too: it applies changes of
// input at once, serves the ratio as its estimate, and has no answer.
//
// Not thread-safe. Pushes may be lost, repeated, delayed and reordered.
class Member {
 public:
  // MixingKind::kTree requires an Average or a TreeTask, and a TreeTask
  // requires that mixing.
  Member(MemberOptions options, std::unique_ptr<Task> task);
  Member(const Member&) = delete;
  Member& operator=(const Member&) = delete;

  // Runs the round and the cycle steps that are due. For each configured
  // out-neighbour, if the result Reaches it, send it For(recipient). The result
  // is valid until the next call of a non-const method.
  const Outgoing& Tick(Instant now);

  // A refused push (kWrongSize, kNotFinite, kNoSuchLink) changes nothing.
  Receipt Receive(size_t link, const Push& push, Instant now);

  // The same for the message of a bare Agent.
  Receipt Receive(size_t link, const Message& message, Instant now) {
    if (bare_) return agent_.Receive(link, message);
    Push push;
    push.message = message;
    return Receive(link, push, now);
  }

  // When Tick is due, which may be in the past. Every other call can move it.
  Instant next_tick() const;

  // Says that Tick comes so long after it was due, as on a busy machine. That
  // time is then not held against a silent neighbour.
  void NoteLateness(Duration lateness);

  // Changes the input, or says why not and changes nothing.
  absl::Status SetInput(std::span<const double> input);
  std::span<const double> input() const { return cycles_.input(); }

  // Asks for a new answer, whose inputs_read_after will be later than `now`.
  void AskForFresh(Instant now);

  // Makes Tick due, after the task has been given something by its own methods.
  void Wake() { has_work_ = true; }

  // Makes later pushes announce a clean shutdown.
  void Leave();

  // The latest proved answer, or null. It changes only during Tick.
  const Answer* answer() const { return cycles_.answer(); }

  // This member's own view. It is converging while it knows that a newer answer
  // is on its way, and partial if its answer lacks some agents.
  struct Status {
    State state = State::kConverging;
    std::string reason;  // The state's cause, as a sentence for people.
  };
  Status status() const;

  // For how long it has been waiting for the next answer, or zero.
  Duration waiting(Instant now) const {
    return now - waiting_since_.value_or(now);
  }

  // As Agent::MakeReport, but the estimate is what this member serves, and the
  // window is that of its answer. Judge accepts both kinds of report.
  Report MakeReport() const;

  // Its neighbours in the trees, or null while it has none to follow.
  const Trees::Place* place() const;

  // Whether an in-link keeps holding messages up, as TCP does on a lossy path.
  bool IsStalling(size_t link) const {
    return link < watches_.size() && watches_[link].stalling();
  }

  bool stands_aside() const { return bare_ || beside_bare_agent_; }
  const Task& task() const { return mixing_->task(); }
  const Agent& agent() const { return agent_; }

 private:
  Member(MemberOptions& options, std::unique_ptr<Task>& task,
         std::unique_ptr<Mixing> tree_task);

  const Protocol& protocol() const { return agent_.options().protocol; }
  void Listen(Instant now);
  void FollowEpoch();
  void WatchLinks();
  void RunRound(Instant now);
  void RunCycles(Instant now);
  void MakePlan();
  bool MayContribute() const;
  bool MaySendParcelsAlone() const;
  std::vector<KeyedLink> ChangedCosts(const Trees& trees) const;
  void HearRound(size_t link, const Push& push, Receipt receipt,
                 uint64_t skipped);

  Agent agent_;
  std::unique_ptr<Mixing> mixing_;
  Cycles cycles_;
  std::shared_ptr<const Trees> given_trees_;
  std::vector<LinkWatch> watches_;  // By in-link, and none in lock step.
  Outgoing outgoing_;

  uint64_t epoch_;
  bool bare_;
  bool reliable_links_;
  bool beside_bare_agent_ = false;
  bool left_ = false;
  bool has_work_ = false;  // Something has come that the cycles must look at.
  uint32_t alert_ = 0;
  uint64_t last_round_ = 0;

  // Time spent listening, which stands still while this member is frozen.
  Instant listened_{};
  std::optional<Instant> listened_until_;
  Instant links_watched_at_{};
  Instant epoch_began_at_{};
  std::optional<Instant> waiting_since_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MEMBER_MEMBER_H_
