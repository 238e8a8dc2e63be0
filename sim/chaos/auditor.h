// Judges a simulated cluster as the coordinator would, and checks each verdict
// against the true result.

#ifndef PUSHSUM_SIM_CHAOS_AUDITOR_H_
#define PUSHSUM_SIM_CHAOS_AUDITOR_H_

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/verdict.h"
#include "sim/chaos/input_history.h"
#include "sim/chaos/problem.h"
#include "sim/world.h"

namespace pushsum::sim {

class Auditor {
 public:
  // The first three must outlive it. `run_until` lets time pass.
  Auditor(const World& world, const ChaosProblem& problem,
          const InputHistory& history, std::function<void(Instant)> run_until,
          std::vector<std::string> ids);

  // Lets `length` pass while it takes one wave of reports, each at another
  // moment. Fails if the verdict's promise is false.
  absl::StatusOr<Verdict> Wave(Duration length, Random& random);

  // The agents of each of a verdict's parts, by index.
  std::vector<std::vector<size_t>> PartsOf(const Verdict& verdict) const;

  uint64_t promises_checked() const { return promises_checked_; }

 private:
  absl::Status CheckPromise(const Verdict& verdict,
                            const std::vector<Report>& reports);

  const World& world_;
  const ChaosProblem& problem_;
  const InputHistory& history_;
  std::function<void(Instant)> run_until_;
  std::vector<std::string> ids_;
  std::map<std::string, size_t> index_;
  std::vector<Report> earlier_;
  uint64_t promises_checked_ = 0;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_AUDITOR_H_
