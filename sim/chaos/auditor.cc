#include "sim/chaos/auditor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/status_macros.h"

namespace pushsum::sim {

Auditor::Auditor(const World& world, const ChaosProblem& problem,
                 const InputHistory& history,
                 std::function<void(Instant)> run_until,
                 std::vector<std::string> ids)
    : world_(world),
      problem_(problem),
      history_(history),
      run_until_(std::move(run_until)),
      ids_(std::move(ids)) {
  for (size_t i = 0; i < ids_.size(); ++i) index_[ids_[i]] = i;
}

absl::StatusOr<Verdict> Auditor::Wave(Duration length, Random& random) {
  const size_t count = ids_.size();
  const size_t first = random.Below(count);
  const uint64_t changes = history_.changes();
  std::vector<Report> reports;
  reports.reserve(count);
  for (size_t k = 0; k < count; ++k) {
    run_until_(world_.now() + length / static_cast<int64_t>(count));
    const size_t i = (first + k) % count;
    if (world_.member(i) == nullptr || world_.frozen(i)) continue;
    reports.push_back(world_.member(i)->MakeReport());
  }
  if (world_.messages_refused() > 0) {
    return absl::InternalError("an agent refused a message as impossible");
  }
  Verdict verdict = Judge(ids_, earlier_, reports);
  if (verdict.hopeless) {
    return absl::InternalError("gave up on a solvable problem: " +
                               verdict.reason);
  }
  // A verdict cannot speak for an input that came after its agent reported.
  if ((verdict.state == State::kConverged ||
       verdict.state == State::kPartial) &&
      history_.changes() == changes) {
    PUSHSUM_RETURN_IF_ERROR(CheckPromise(verdict, reports));
  }
  earlier_ = std::move(reports);
  return verdict;
}

std::vector<std::vector<size_t>> Auditor::PartsOf(
    const Verdict& verdict) const {
  std::vector<std::vector<size_t>> parts;
  for (const std::vector<std::string>& names : verdict.parts) {
    std::vector<size_t>& part = parts.emplace_back();
    for (const std::string& name : names) part.push_back(index_.at(name));
    std::ranges::sort(part);
  }
  std::ranges::sort(parts);
  return parts;
}

absl::Status Auditor::CheckPromise(const Verdict& verdict,
                                   const std::vector<Report>& reports) {
  ++promises_checked_;
  std::vector<const Report*> report_of(ids_.size());
  for (const Report& report : reports)
    report_of[index_.at(report.id)] = &report;
  for (const std::vector<size_t>& part : PartsOf(verdict)) {
    const auto truths = problem_.Solve(part, history_.current());
    for (size_t i : part) {
      if (ChaosProblem::Matches(truths, report_of[i]->estimate)) continue;
      return absl::InternalError(absl::StrFormat(
          "said %s, but agent %s has %.17g where the answer is %.17g",
          std::string(StateName(verdict.state)), ids_[i],
          report_of[i]->estimate[0], truths[0].value));
    }
  }
  return absl::OkStatus();
}

}  // namespace pushsum::sim
