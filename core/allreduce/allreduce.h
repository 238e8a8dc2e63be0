// A task that averages each member's k-th array, one step after another.

#ifndef PUSHSUM_CORE_ALLREDUCE_ALLREDUCE_H_
#define PUSHSUM_CORE_ALLREDUCE_ALLREDUCE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/allreduce/array.h"
#include "core/allreduce/note.h"
#include "core/cycle/tree_task.h"

namespace pushsum::allreduce {

// The result of one step. The root alone computes it, so every member has the
// same bits.
struct Mean {
  // Names the step and the epoch in which it was computed.
  uint64_t id = 0;
  uint64_t step = 0;
  Form form;
  // The AgentKey of each member that it counts, sorted, and their total weight.
  std::shared_ptr<const std::vector<uint64_t>> members;
  double weight = 0;
  std::vector<Block> pieces;
};

// Each cycle is in one of three stages.
//
// Gather. Every member says that it has no array yet, or gives its array's form
// and one piece of it. Once all have arrays of one form, each total carries one
// piece of the mean. While members keep pace, a step of one piece is therefore
// a single cycle. If some are absent, the total names them, and the cycles rest
// until another array comes.
//
// Compare. An epoch can end when only some members have a step's mean. So each
// epoch begins with the members saying which mean they hold, and which they
// wait for. All of them also take up the highest step that any has done.
//
// Fetch. A mean that one member holds and another waits for is sent round
// again. A step is computed anew only if no member has its mean. Members that
// stay together therefore never get two different means for one step.
class Allreduce final : public TreeTask {
 public:
  // `self` is this member's AgentKey.
  explicit Allreduce(uint64_t self) : self_(self) {}

  // Gives this member's array for the next step. Requires an array that passes
  // its Check, and !waiting(). Call Member::Wake afterwards.
  void Give(Array array);

  // Whether the array that was last given has no outcome yet.
  bool waiting() const { return own_.array.has_value(); }
  // Its outcome, once it has one: the mean, or why it was refused. It changes
  // only during Member::Tick. The mean is valid until the next outcome.
  absl::StatusOr<const Mean*> outcome() const;

  uint64_t steps_done() const { return own_.steps_done; }
  // The members that had no array for the next step when they last said.
  const std::vector<uint64_t>& absent() const { return absent_; }

  // Takes over the array and the last mean from this agent's previous life.
  void Succeed(const Allreduce& earlier) { own_ = earlier.own_; }

  // Its answers say only who the members are, and have no values.
  size_t dimension() const override { return 0; }
  double tolerance() const override { return 0; }
  absl::Status CheckInput(std::span<const double> input) const override;
  absl::Status SetInput(std::span<const double> input) override {
    return CheckInput(input);
  }
  std::span<const double> input() const override { return {}; }

  void BeginEpoch(std::span<const double> input) override;
  void BeginPlan(uint64_t epoch, const Trees& trees) override;
  Duration linger() const override;
  std::optional<Payload> Contribute() override;
  bool Combine(Payload& sum, const Payload& part) const override;
  Conclusion Conclude(Payload sum) override;
  void TimeCycle(Duration length) override { cycle_length_ = length; }
  void Follow(const Payload& instruction) override { Obey(instruction); }
  std::optional<Answer> Adopt(const Payload& payload) override;
  bool outdated() const override { return waiting() && !voted_; }

 private:
  // What outlasts an epoch.
  struct Own {
    std::optional<Array> array;
    // The ids of the means that would count the array, one for each epoch in
    // which it was offered, with the latest last.
    std::vector<uint64_t> offers;
    std::optional<Mean> last_mean;
    absl::Status refusal;
    uint64_t steps_done = 0;
  };

  void Provisional(Report& /*report*/) const override {}

  uint64_t NextMeanId() const;
  Note GatherPart();
  Note ConcludeCompare(const Note& sum) const;
  Conclusion ConcludeGather(Note sum) const;
  size_t NextPieceBytes(size_t bytes) const;
  bool IsLastPiece(const Note& note) const;
  bool Obey(const Payload& payload);
  bool TakePiece(const Note& total);
  void TakeVotes(const Note& total);
  void Finish(absl::Status refusal);

  uint64_t self_;
  Own own_;

  uint64_t epoch_ = 0;
  std::shared_ptr<const std::vector<uint64_t>> members_;
  Stage stage_ = Stage::kCompare;
  uint64_t fetching_ = 0;  // The id of the mean, during kFetch.
  // The offer that it stands by in this epoch.
  std::optional<uint64_t> wanted_;
  // The pieces so far of the mean that is coming down, and their size in all.
  std::vector<Block> pieces_;
  size_t bytes_down_ = 0;
  size_t piece_bytes_ = kLeastPieceBytes;
  Duration cycle_length_{};
  bool voted_ = false;  // A part of this epoch has mentioned the array.
  bool sends_numbers_ = true;
  std::vector<uint64_t> absent_;
};

}  // namespace pushsum::allreduce

#endif  // PUSHSUM_CORE_ALLREDUCE_ALLREDUCE_H_
