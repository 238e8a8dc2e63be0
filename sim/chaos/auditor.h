// Watches a simulated cluster as the coordinator would, and knows the truth.

#ifndef PUSHSUM_SIM_CHAOS_AUDITOR_H_
#define PUSHSUM_SIM_CHAOS_AUDITOR_H_

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/verdict.h"
#include "sim/chaos/problem.h"
#include "sim/world.h"

namespace pushsum::sim {

class Auditor {
 public:
  // All three must outlive it. `inputs` are the agents' current inputs.
  Auditor(World& world, const ChaosProblem& problem,
          const std::vector<ChaosProblem::Input>& inputs,
          std::vector<std::string> ids);

  // Changes every report before it is judged.
  void SetTap(std::function<void(Report&)> tap) { tap_ = std::move(tap); }

  // Lets `length` pass while it takes one wave of reports, each at another
  // moment. Fails if a number is not finite or the verdict's promise is false.
  absl::StatusOr<Verdict> Wave(Duration length, Random& random);

  // The agents of each of a verdict's parts, by index.
  std::vector<std::vector<size_t>> PartsOf(const Verdict& verdict) const;

  uint64_t promises_checked() const { return promises_checked_; }

 private:
  absl::Status CheckPromise(const Verdict& verdict,
                            const std::vector<Report>& reports);

  World& world_;
  const ChaosProblem& problem_;
  const std::vector<ChaosProblem::Input>& inputs_;
  std::vector<std::string> ids_;
  std::map<std::string, size_t> index_;
  std::function<void(Report&)> tap_;
  std::vector<Report> earlier_;
  uint64_t promises_checked_ = 0;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_AUDITOR_H_
