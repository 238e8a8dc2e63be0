#include "sim/chaos/answer_checker.h"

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
         std::ranges::all_of(report.ratio, finite) &&
         std::ranges::all_of(readout.iterate, finite) &&
         finite(readout.objective.value_or(0)) &&
         finite(readout.optimality.value_or(0)) &&
         finite(readout.allocation.value_or(0)) &&
         finite(readout.mean_weight.value_or(0));
}

Instant FirstReplaced(std::span<const InputHistory::Entry* const> inputs) {
  return std::ranges::min(inputs, {}, &InputHistory::Entry::replaced_at)
      ->replaced_at;
}

}  // namespace

AnswerChecker::AnswerChecker(World& world, const ChaosProblem& problem,
                             const InputHistory& history,
                             std::vector<std::string> ids)
    : world_(world),
      problem_(problem),
      history_(history),
      ids_(std::move(ids)),
      agents_(ids_.size()) {
  for (size_t i = 0; i < ids_.size(); ++i) index_of_key_[AgentKey(ids_[i])] = i;
  world.SetObserver([this](size_t agent) {
    if (!status_.ok()) return;
    if (const absl::Status broken = Check(agent); !broken.ok()) {
      status_ = absl::InternalError(
          absl::StrFormat("at %.3fs agent %s %s", Seconds(world_.now()),
                          ids_[agent], broken.message()));
    }
  });
}

absl::Status AnswerChecker::Check(size_t agent) {
  const Member& member = *world_.member(agent);
  Watched& watched = agents_[agent];
  const uint64_t incarnation = member.agent().options().incarnation;
  if (std::exchange(watched.incarnation, incarnation) != incarnation ||
      member.answer() == nullptr) {
    watched.sequence = 0;
  }
  PUSHSUM_RETURN_IF_ERROR(CheckServed(member));
  const InputHistory::Entry* taken =
      history_.Find(agent, member.task().input());
  if (taken == nullptr)
    return absl::InternalError("works on an input that it never had");
  if (member.answer() != nullptr &&
      member.answer()->sequence != watched.sequence) {
    PUSHSUM_RETURN_IF_ERROR(CheckAnswer(agent, taken));
  }
  watched.taken[member.agent().epoch()][incarnation] = taken;
  return absl::OkStatus();
}

absl::Status AnswerChecker::CheckServed(const Member& member) const {
  const Report report = member.MakeReport();
  if (!IsAllFinite(report))
    return absl::InternalError("shows a non-finite number");
  for (size_t c = 0; problem_.is_average() && c < report.estimate.size(); ++c) {
    const double least = history_.least(c);
    const double most = history_.most(c);
    // Before the first answer it serves a ratio, which has been rounded.
    const double rounding =
        member.answer() ? 0 : 1e-14 * std::max(most, -least);
    if (report.estimate[c] < least - rounding ||
        report.estimate[c] > most + rounding) {
      return absl::InternalError(absl::StrFormat(
          "serves %.17g, but all inputs lie between %.17g and %.17g",
          report.estimate[c], least, most));
    }
  }
  return absl::OkStatus();
}

absl::Status AnswerChecker::CheckAnswer(size_t agent,
                                        const InputHistory::Entry* taken) {
  const Member& member = *world_.member(agent);
  const Answer& answer = *member.answer();
  if (std::exchange(agents_[agent].sequence, answer.sequence) >
      answer.sequence) {
    return absl::InternalError("went back to an earlier answer");
  }
  ++agents_[agent].answers;
  ++answers_checked_;
  if (!problem_.IsBalanced(agent, answer))
    return absl::InternalError("has outputs that do not meet the demand");

  // The root has an answer first. Nobody takes another input until it says so.
  const auto [passed, is_new] =
      passed_.try_emplace({answer.epoch, answer.sequence, answer.values});
  // Under fixed membership, new lives can repeat an epoch and a sequence.
  const bool is_its_root = answer.epoch == member.agent().epoch() &&
                           member.place() != nullptr &&
                           !member.place()->up_parent;
  if (is_new || is_its_root) {
    passed->second.clear();
    std::vector<size_t> members;
    std::vector<Inputs> candidates;
    for (const uint64_t key : *answer.members) {
      const size_t i = members.emplace_back(index_of_key_.at(key));
      Inputs& own = candidates.emplace_back();
      for (const auto& [life, entry] : agents_[i].taken[answer.epoch])
        own.push_back(entry);
      if (i == agent) own.push_back(taken);
    }
    Inputs chosen;
    FindInputs(answer, members, candidates, chosen, passed->second);
    if (passed->second.empty()) {
      return absl::InternalError(
          absl::StrFormat("has the answer %.17g, which the inputs of its %d "
                          "members do not give",
                          answer.values[0], members.size()));
    }
  }
  if (FirstReplaced(passed->second) < answer.inputs_read_after) {
    return absl::InternalError(
        "has an answer whose inputs are older than it says");
  }
  return absl::OkStatus();
}

// Tries each choice of one candidate for each member. Several may fit, so it
// keeps the one whose inputs were all still current for longest.
void AnswerChecker::FindInputs(const Answer& answer,
                               std::span<const size_t> members,
                               std::span<const Inputs> candidates,
                               Inputs& chosen, Inputs& best) const {
  if (chosen.size() < members.size()) {
    for (const InputHistory::Entry* entry : candidates[chosen.size()]) {
      chosen.push_back(entry);
      FindInputs(answer, members, candidates, chosen, best);
      chosen.pop_back();
    }
    return;
  }
  std::vector<ChaosProblem::Input> inputs(ids_.size());
  for (size_t k = 0; k < members.size(); ++k)
    inputs[members[k]] = chosen[k]->input;
  if (ChaosProblem::Matches(problem_.Solve(members, inputs), answer.values) &&
      (best.empty() || FirstReplaced(chosen) > FirstReplaced(best))) {
    best = chosen;
  }
}

}  // namespace pushsum::sim
