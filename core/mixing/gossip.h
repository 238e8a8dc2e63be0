// Lets an agent's rounds find the result, and proves it with cycles.

#ifndef PUSHSUM_CORE_MIXING_GOSSIP_H_
#define PUSHSUM_CORE_MIXING_GOSSIP_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/agent.h"
#include "core/average.h"
#include "core/cycle/mixing.h"

namespace pushsum {

// A member contributes the bounds of its window (see core/agreement.h) once
// every in-link has delivered a message from a window of its sender. The root
// checks that those were the very windows that the senders contributed, and
// that the bounds of all of them together are narrower than the tolerance.
//
// For an average that is a proof, although the members contributed at different
// moments. A ratio only ever moves towards the ratios of shares that arrive.
// Each share that had not arrived by the time of the contribution was given
// after its sender's window opened. So no member can be the first to leave the
// bounds, and in the end all mass lies within them. The mean of all mass is the
// true result, so it does too.
//
// A member without an input changes nothing in that argument. What it holds is
// other members' mass. Until some arrives, its shares are empty and move no
// ratio, and the bounds that it contributes can only widen those of the others.
//
// An optimizer keeps adding to its mass, so that argument does not cover it.
// It takes two cycles with the same windows, which shows that at one moment
// between them every member's stopping rule held and all agreed.
class Gossip : public Mixing {
 public:
  // The agent must outlive it.
  explicit Gossip(Agent& agent);

  const Task& task() const override { return agent_.task(); }
  void BeginEpoch(std::span<const double> input) override;
  void TakeInput(std::span<const double> input) override;
  std::optional<Payload> Contribute() override;
  bool Combine(Payload& sum, const Payload& part) const override;
  Conclusion Conclude(Payload sum) override;
  void Follow(const Payload& instruction) override;
  std::optional<Answer> Adopt(const Payload& payload) override;
  bool outdated() const override;
  bool failed() const override;
  void Serve(const Answer* answer, Report& report) const override;
  void ExpectInput(std::span<const double> input) override {
    agent_.HoldInput(input);
  }
  void ExpectChange() override;
  void Hear(size_t link, const PushHeader& header) override;
  bool FinishRound(bool resting, PushHeader& header) override;

  // The places in Payload::words of a part. Each word is a sum of hashes, and
  // each hash is of a life and its window.
  enum Word : uint8_t {
    // Receivers add what they heard and senders subtract what they have, once
    // for each link. The sum is zero if they all mean the same windows.
    kUnmatchedLinks,
    kWindows,
    kWordCount,
  };

 private:
  uint64_t window() const;
  bool IsRipe() const;
  std::vector<double> Ratio() const;
  void NoteDisturbance();

  Agent& agent_;
  const Average* average_;  // Null for an optimizer.

  // For each in-link, the window of the last sums accepted, and of the last
  // that a round has absorbed.
  std::vector<uint64_t> accepted_windows_;
  std::vector<uint64_t> absorbed_windows_;
  // After a failed proof, a member waits for another round before it
  // contributes again, since the same evidence would only fail again.
  bool awaits_round_ = false;

  uint64_t ripe_at_pulse_ = 0;  // See IsRipe.

  uint64_t contributed_window_ = 0;
  Readout contributed_readout_;
  uint64_t answered_window_ = 0;
  // At the root, the windows of the last cycle that passed.
  std::optional<uint64_t> passed_windows_;

  // The ratio just before a change first reached this member's mass. Until
  // then it lay between the inputs, and afterwards it may be anything. It is
  // empty if the member had no mass by then.
  std::optional<std::vector<double>> undisturbed_ratio_;
  // The window in which the sums stopped being sent, while they are not.
  std::optional<uint64_t> silent_window_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MIXING_GOSSIP_H_
