// Checks what each simulated agent serves, after every step that it takes.

#ifndef PUSHSUM_SIM_CHAOS_ANSWER_CHECKER_H_
#define PUSHSUM_SIM_CHAOS_ANSWER_CHECKER_H_

#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/status.h"
#include "sim/chaos/input_history.h"
#include "sim/chaos/problem.h"
#include "sim/world.h"

namespace pushsum::sim {

// It holds each agent to these promises:
// - Every number is finite, and an average's estimate lies between the inputs.
// - An answer is within the tolerance for inputs that its members really had,
//   and had no earlier than it says.
// - A dispatch on the tree meets the demand in every answer.
// - Answers come in the order of their sequence.
class AnswerChecker {
 public:
  // Becomes the world's observer. The arguments must outlive it.
  AnswerChecker(World& world, const ChaosProblem& problem,
                const InputHistory& history, std::vector<std::string> ids);

  // The first broken promise, if any.
  const absl::Status& status() const { return status_; }
  uint64_t answers_checked() const { return answers_checked_; }
  // The answers that an agent has had, over all of its lives.
  uint64_t answers_of(size_t agent) const { return agents_[agent].answers; }

 private:
  using Inputs = std::vector<const InputHistory::Entry*>;
  struct Watched {
    uint64_t incarnation = 0;
    uint64_t sequence = 0;
    uint64_t answers = 0;
    // By epoch and then by life, the input that its task was last working on.
    std::map<uint64_t, std::map<uint64_t, const InputHistory::Entry*>> taken;
  };

  absl::Status Check(size_t agent);
  absl::Status CheckServed(const Member& member) const;
  absl::Status CheckAnswer(size_t agent, const InputHistory::Entry* taken);
  void FindInputs(const Answer& answer, std::span<const size_t> members,
                  std::span<const Inputs> candidates, Inputs& chosen,
                  Inputs& best) const;

  const World& world_;
  const ChaosProblem& problem_;
  const InputHistory& history_;
  std::vector<std::string> ids_;
  std::map<uint64_t, size_t> index_of_key_;
  std::vector<Watched> agents_;
  // The inputs behind each answer that has passed, by its epoch, sequence and
  // values. The other members must get the same bits.
  std::map<std::tuple<uint64_t, uint64_t, std::vector<double>>, Inputs> passed_;
  uint64_t answers_checked_ = 0;
  absl::Status status_;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_ANSWER_CHECKER_H_
