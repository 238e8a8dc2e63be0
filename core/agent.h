// One agent of the paper. The caller gives it the messages that arrive, calls
// Tick when a round is due, and sends the message that Tick returns.
//
// A program with its own transport can run an Agent alone, which is called a
// bare agent. The daemon and the simulators wrap it in a Member (see
// core/member/member.h), which adds proved answers. docs/glossary.md explains
// the terms that these headers use, such as mass, share and epoch.

#ifndef PUSHSUM_CORE_AGENT_H_
#define PUSHSUM_CORE_AGENT_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/agreement.h"
#include "core/in_link.h"
#include "core/membership.h"
#include "core/message.h"
#include "core/pacer.h"
#include "core/protocol.h"
#include "core/push_sum.h"
#include "core/report.h"
#include "core/task.h"

namespace pushsum {

struct AgentOptions {
  std::string id;
  // Tells this start of the agent from its earlier ones. It must not be 0, and
  // must be different at every start. NextIncarnation makes a suitable value.
  uint64_t incarnation = 1;
  // The in-neighbours. A link's index is its sender's place in this list.
  std::vector<std::string> senders;
  // The number of configured out-links, and the number of agents in the
  // cluster. Under healing membership the agent counts the working ones itself.
  size_t out_degree = 0;
  size_t cluster_size = 1;
  Protocol protocol;
  // Gives shares in every round, as the paper does, instead of waiting for
  // weight to arrive.
  bool lock_step = false;
  // Lets simulated agents start as members of one epoch. Only the constructor
  // reads it. All agents that share it must have the same incarnation.
  const Founding* founding = nullptr;
};

enum class Receipt : uint8_t {
  kApplied,
  // The message is from another epoch. Its records are taken and it shows that
  // the link works, but its mass is ignored.
  kOtherEpoch,
  kLate,  // A duplicate, or overtaken by a newer message.
  kWrongSize,
  kNotFinite,   // Or otherwise impossible, such as a sum of weights that fell.
  kNoSuchLink,  // The index is not that of one of `senders`.
};

// Not thread-safe. Messages may be lost, repeated, delayed and reordered.
class Agent {
 public:
  Agent(AgentOptions options, std::unique_ptr<Task> task);

  // Ends one round and starts the next. Send the result to every configured
  // out-neighbour; it is valid until the next call of a non-const method.
  Message Tick(Instant now);

  // A refused message (kWrongSize, kNotFinite, kNoSuchLink) changes nothing.
  Receipt Receive(size_t link, const Message& message);

  // Calls Receive for each arrival in turn.
  void Receive(std::span<const Arrival> arrivals);

  // Receives a message that has no sums. Its records are taken, and it shows
  // that the link works.
  Receipt ReceiveWithoutSums(size_t link, const Message& message);

  // When Tick is due, which may be in the past. Every other call can move it.
  Instant next_tick() const;

  absl::Status SetInput(std::span<const double> input);

  // Sets the input that the next epoch will begin with, unless SetInput is
  // called first. The task must accept the input.
  void HoldInput(std::span<const double> input) {
    held_input_.assign(input.begin(), input.end());
  }

  // Starts a run of quick rounds, just as a change of input would.
  void Hurry() { pacer_.Hurry(); }

  // The pulse is a counter that Pacer::HearPulse explains. A transport need not
  // carry it, but gossip is quicker beside a slow link if it does.
  uint64_t pulse() const { return pacer_.pulse(); }
  void HearPulse(std::optional<uint64_t> pulse) { pacer_.HearPulse(pulse); }

  // Counts an in-link as dead until it delivers again.
  void GiveUpOn(size_t link);

  // Makes later messages announce a clean shutdown.
  void Leave();

  Report MakeReport() const;

  // The AgentKey of each member, where membership heals.
  std::vector<uint64_t> MemberKeys() const;
  // The members' records. Requires heals(), and not changing_view().
  std::vector<RecordPtr> MemberRecords() const {
    return membership_->MemberRecords();
  }

  // The life of this agent, and the life that was last heard on an in-link. A
  // life is one run of an agent, from start to stop: see LifeOf.
  uint64_t life() const {
    return LifeOf(AgentKey(options_.id), options_.incarnation);
  }
  uint64_t LifeOn(size_t link) const;

  // Parts of what MakeReport returns, without the cost of making a whole
  // report.
  uint64_t window_since() const { return agreement_.since(); }
  uint64_t epoch() const { return epoch_; }
  bool at_rest() const { return pacer_.at_rest(); }
  size_t members() const { return context_.members; }
  size_t out_degree() const { return context_.out_degree; }
  bool heals() const { return membership_ != nullptr; }
  bool changing_view() const;
  bool has_outsider() const { return heals() && membership_->has_outsider(); }
  bool lost_mass() const { return lost_mass_; }
  const Agreement& agreement() const { return agreement_; }

  // A hash of this agent's membership records. A message with the same digest
  // has no record that is new to it.
  uint64_t digest() const { return membership_ ? membership_->digest() : 0; }

  const AgentOptions& options() const { return options_; }
  const Task& task() const { return *task_; }
  const PushSum& mass() const { return mass_; }
  std::span<const InLink> links() const { return links_; }

 private:
  struct LastGood {
    std::vector<double> estimate;
    std::optional<double> allocation;
  };

  Receipt Admit(size_t link, const Message& message, const Sums* sums);
  bool SwitchIncarnation(InLink& link, uint64_t incarnation);
  bool LearnRecords(const Message& message);
  void CountTowardsSweep(InLink& link);
  void WatchLinks();
  bool UpdateView();
  void BeginEpoch(uint64_t epoch, size_t members, size_t out_degree);
  void RequestEpoch();
  bool Exchange();
  bool WatchEstimate(bool changed);
  bool settled() const;

  // What Receive touches comes first, to keep it on few cache lines.
  PushSum mass_;
  std::vector<InLink> links_;
  std::unique_ptr<Membership> membership_;  // Null where it is fixed.
  Pacer pacer_;
  uint64_t epoch_ = 0;
  // Time spent listening. It stands still while this agent is frozen, so that
  // waking up does not look like the death of every neighbour.
  Instant listened_{};
  StepContext context_;
  size_t links_to_sweep_ = 0;
  bool weight_arrived_ = false;
  bool lost_mass_ = false;
  bool must_publish_ = false;
  bool input_changed_ = false;
  bool left_ = false;
  bool ever_whole_ = false;

  uint64_t round_ = 0;
  Instant last_tick_{};
  Instant links_watched_{};
  uint32_t rounds_unobserved_ = 0;
  uint64_t sweeps_at_window_ = 0;
  std::unique_ptr<Task> task_;
  Agreement agreement_;
  std::unique_ptr<LastGood> last_good_;
  std::vector<double> held_input_;
  AgentOptions options_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_AGENT_H_
