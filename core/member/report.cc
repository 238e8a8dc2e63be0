// The half of a member that says what it serves.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/member/member.h"

namespace pushsum {

Report Member::MakeReport() const {
  Report report = agent_.MakeReport();
  if (stands_aside()) {
    report.ratio.resize(task().dimension());
    task().Estimate(agent_.mass(), 0, report.ratio);
    return report;
  }
  // The input that is about to be taken may be the cure.
  if (cycles_.input_waiting()) report.readout.failure.clear();
  mixing_->Serve(answer(), report);
  if (cycles_.failure() != nullptr) report.readout = *cycles_.failure();
  report.window_since = 0;
  report.low.clear();
  report.high.clear();
  if (answer() == nullptr || !report.readout.failure.empty()) return report;

  report.stale = !cycles_.answer_is_latest();
  report.readout.mean_weight.reset();
  if (answer()->total_weight && !report.stale) {
    report.readout.mean_weight =
        *answer()->total_weight / static_cast<double>(report.members);
  }
  // If every member says this, then the newest of their answers covers all of
  // the inputs, and the true result lies within its bounds. The window counts
  // from round 1, so that Judge only asks each link to have been heard.
  if (cycles_.covers_own_input() && !report.stale) {
    const bool exact = answer()->low.empty();
    report.window_since = 1;
    report.low = exact ? answer()->values : answer()->low;
    report.high = exact ? answer()->values : answer()->high;
  }
  return report;
}

Member::Status Member::status() const {
  if (cycles_.failure() != nullptr ||
      (!cycles_.input_waiting() && mixing_->failed())) {
    return {State::kStalled, MakeReport().readout.failure};
  }
  if (agent_.lost_mass())
    return {State::kStalled, std::string(kLostMassReason)};
  std::vector<std::string> silent;
  for (size_t link = 0; link < agent_.links().size() && !agent_.heals();
       ++link) {
    if (agent_.links()[link].state != LinkState::kSilent) continue;
    silent.push_back(agent_.options().senders[link]);
  }
  if (!silent.empty()) {
    return {State::kStalled,
            "membership is fixed, and nothing comes from " + ListNames(silent)};
  }
  if (stands_aside()) {
    return {State::kConverging,
            "a member runs version 0.1, so the agents cannot prove an answer; "
            "upgrade it, or ask the coordinator"};
  }
  if (answer() == nullptr)
    return {State::kConverging, "there is no proved answer yet"};
  if (agent_.changing_view() || answer()->epoch != epoch_) {
    return {State::kConverging,
            "the members have changed, and a newer answer is on its way"};
  }
  if (cycles_.awaits_answer())
    return {State::kConverging, "a newer answer is on its way"};
  const size_t members = answer()->members->size();
  const size_t all = agent_.options().cluster_size;
  if (members >= all)
    return {State::kConverged, "the agents have proved this answer"};
  return {State::kPartial, absl::StrCat("the answer is proved for ", members,
                                        " of ", all, " agents")};
}

}  // namespace pushsum
