// The interface between cycles and what they compute.

#ifndef PUSHSUM_CORE_CYCLE_MIXING_H_
#define PUSHSUM_CORE_CYCLE_MIXING_H_

#include <optional>
#include <span>

#include "core/cycle/answer.h"
#include "core/cycle/parcel.h"
#include "core/cycle/push.h"
#include "core/report.h"
#include "core/task.h"

namespace pushsum {

// A mixing turns the members' inputs into an answer. One computation begins
// with TakeInput at every member, and then takes one cycle or more:
//
//   every member:  Contribute, and Combine with each child's part
//   the root:      Conclude
//   every member:  Follow and go round again, or Adopt the answer
//
// A new epoch can interrupt it anywhere. Payloads come from the network, so
// each method that reads one checks its size. A payload whose numbers are not
// all summable (see core/kernels.h) would be refused, so none may be made.
class Mixing {
 public:
  virtual ~Mixing() = default;

  // The user's task, which checks inputs and saves progress.
  virtual const Task& task() const = 0;

  // A number that must be equal at two members for them to work together.
  virtual size_t shape() const { return task().dimension(); }

  // Abandons any computation, and begins one with the latest input.
  virtual void BeginEpoch(std::span<const double> input) = 0;
  // The members of the new epoch are known, and its cycles can begin.
  virtual void BeginPlan(uint64_t /*epoch*/, const Trees& /*trees*/) {}
  // Begins a computation. The input may be the same as before.
  virtual void TakeInput(std::span<const double> input) = 0;

  // For how long after a total the member should put off Contribute, because
  // it would rather give something that it does not have yet.
  virtual Duration linger() const { return Duration(0); }
  // This member's own payload, or nothing if it is not ready to give one yet.
  virtual std::optional<Payload> Contribute() = 0;
  // Adds a child's part. Returns false, with no change, if it does not fit.
  virtual bool Combine(Payload& sum, const Payload& part) const = 0;

  struct Conclusion {
    bool is_answer = false;
    Payload payload;  // For Adopt if it is an answer, and otherwise for Follow.
    // Another computation follows this answer at once, asked for or not.
    bool goes_on = false;
  };
  virtual Conclusion Conclude(Payload sum) = 0;
  // Tells the root, just before Conclude, how long ago it made its last total.
  virtual void TimeCycle(Duration /*length*/) {}

  virtual void Follow(const Payload& /*instruction*/) {}
  // Makes an answer from the root's payload. The caller fills in the members,
  // the sequence and the times. If these inputs have no answer, the result's
  // readout has a failure that says why.
  virtual std::optional<Answer> Adopt(const Payload& payload) = 0;

  // Whether the last answer needs replacing although no input has changed.
  virtual bool outdated() const { return false; }
  // Whether the computation will never end, so that no input should wait for
  // it.
  virtual bool failed() const { return false; }

  // Turns the agent's report into what this member serves. `answer` is the
  // latest of any epoch, or null.
  virtual void Serve(const Answer* answer, Report& report) const = 0;

  // The methods below are for a mixing that uses the agent's own rounds.

  // There is a new input, which TakeInput or BeginEpoch will bring later.
  virtual void ExpectInput(std::span<const double> /*input*/) {}
  // The computation that has just begun has a changed input somewhere.
  virtual void ExpectChange() {}
  // The agent has accepted this push's sums, and will absorb them next round.
  virtual void Hear(size_t /*link*/, const PushHeader& /*header*/) {}
  // The agent has run a round. Returns whether to send its sums. `resting`
  // says that every member has the answer.
  virtual bool FinishRound(bool /*resting*/, PushHeader& /*header*/) {
    return false;
  }
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_MIXING_H_
