#include "sim/chaos/auditor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/status_macros.h"

namespace pushsum::sim {
namespace {

bool IsAllFinite(const Report& report) {
  const Readout& readout = report.readout;
  const auto finite = [](double x) { return std::isfinite(x); };
  return std::ranges::all_of(report.estimate, finite) &&
         std::ranges::all_of(readout.iterate, finite) &&
         finite(readout.objective.value_or(0)) &&
         finite(readout.optimality.value_or(0)) &&
         finite(readout.allocation.value_or(0)) &&
         finite(readout.mean_weight.value_or(0));
}

}  // namespace

Auditor::Auditor(World& world, const ChaosProblem& problem,
                 const std::vector<ChaosProblem::Input>& inputs,
                 std::vector<std::string> ids)
    : world_(world), problem_(problem), inputs_(inputs), ids_(std::move(ids)) {
  for (size_t i = 0; i < ids_.size(); ++i) index_[ids_[i]] = i;
}

absl::StatusOr<Verdict> Auditor::Wave(Duration length, Random& random) {
  const size_t count = ids_.size();
  const size_t first = random.Below(count);
  std::vector<Report> reports;
  reports.reserve(count);
  for (size_t k = 0; k < count; ++k) {
    world_.RunUntil(world_.now() + length / static_cast<int64_t>(count));
    const size_t i = (first + k) % count;
    if (world_.agent(i) == nullptr || world_.frozen(i)) continue;
    Report& report = reports.emplace_back(world_.agent(i)->MakeReport());
    if (!IsAllFinite(report)) {
      return absl::InternalError("agent " + ids_[i] +
                                 " shows a non-finite number");
    }
    if (tap_) tap_(report);
  }
  if (world_.messages_refused() > 0) {
    return absl::InternalError("an agent refused a message as impossible");
  }
  Verdict verdict = Judge(ids_, earlier_, reports);
  if (verdict.hopeless) {
    return absl::InternalError("gave up on a solvable problem: " +
                               verdict.reason);
  }
  if (verdict.state == State::kConverged || verdict.state == State::kPartial) {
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
    const auto truths = problem_.Solve(part, inputs_);
    for (size_t i : part) {
      for (size_t c = 0; c < truths.size(); ++c) {
        const double estimate = report_of[i]->estimate[c];
        if (std::abs(estimate - truths[c].value) <= truths[c].allowed_error)
          continue;
        return absl::InternalError(absl::StrFormat(
            "said %s, but agent %s has %.17g where the answer is %.17g",
            std::string(StateName(verdict.state)), ids_[i], estimate,
            truths[c].value));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace pushsum::sim
