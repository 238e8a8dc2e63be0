#include "core/mixing/gossip.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/random.h"
#include "core/verdict.h"

namespace pushsum {
namespace {

// A part's numbers are rows of one number for each coordinate, of which the
// last two are for an average alone. The sum of the weights follows them.
enum PartRow : uint8_t { kLow, kHigh, kFloor, kLeastInput, kMostInput };

// An answer's numbers are the bounds, then the values, then the total weight.
constexpr size_t kValueRow = 2;
constexpr size_t kAnswerRows = 3;

// What the root tells the members when it has no answer yet.
enum Instruction : uint8_t { kConfirm, kTryLater };

// About how many pulses a change takes to cross a graph that mixes quickly.
constexpr uint64_t kPulsesForAChange = 4;

uint64_t ToWord(std::optional<double> number) {
  return std::bit_cast<uint64_t>(number.value_or(std::nan("")));
}

std::optional<double> FromWord(uint64_t word) {
  const auto number = std::bit_cast<double>(word);
  return std::isfinite(number) ? std::optional(number) : std::nullopt;
}

}  // namespace

Gossip::Gossip(Agent& agent)
    : agent_(agent), average_(dynamic_cast<const Average*>(&agent.task())) {}

uint64_t Gossip::window() const {
  return task().satisfied() ? agent_.window_since() : 0;
}

// Empty for a member without an input that no mass has reached yet.
std::vector<double> Gossip::Ratio() const {
  if (average_ != nullptr && !task().Read(agent_.mass()).has_estimate)
    return {};
  std::vector<double> ratio(task().dimension());
  task().Estimate(agent_.mass(), 0, ratio);
  return ratio;
}

// The agent itself took the held input when it began the epoch.
void Gossip::BeginEpoch(std::span<const double> /*input*/) {
  accepted_windows_.clear();
  absorbed_windows_.clear();
  awaits_round_ = false;
  passed_windows_.reset();
  undisturbed_ratio_.reset();
  silent_window_.reset();
}

void Gossip::NoteDisturbance() {
  if (average_ != nullptr && !undisturbed_ratio_) undisturbed_ratio_ = Ratio();
}

void Gossip::TakeInput(std::span<const double> input) {
  // A first input comes with its own weight, so it pulls no ratio out of range.
  if (!task().input().empty() && !std::ranges::equal(input, task().input()))
    NoteDisturbance();
  // It was checked when it was set.
  if (!input.empty()) agent_.SetInput(input).IgnoreError();
}

void Gossip::ExpectChange() {
  agent_.Hurry();
  ripe_at_pulse_ = agent_.pulse() + kPulsesForAChange;
}

// A window may be open only because a change has yet to get here. The proof
// would refuse it, but only after a whole cycle, so it is better to wait.
bool Gossip::IsRipe() const {
  return window() != 0 && (agent_.pulse() >= ripe_at_pulse_ ||
                           agent_.at_rest() || agent_.members() == 1);
}

void Gossip::Hear(size_t link, const PushHeader& header) {
  accepted_windows_.resize(agent_.links().size());
  accepted_windows_[link] = header.window_since;
  if (header.disturbed) NoteDisturbance();
}

bool Gossip::FinishRound(bool resting, PushHeader& header) {
  absorbed_windows_ = accepted_windows_;
  awaits_round_ = false;
  header.window_since = window();
  header.disturbed = undisturbed_ratio_.has_value();

  // Sums that are left out are as good as lost, which Algorithm 1 cannot bear.
  if (!resting || silent_window_ != window()) silent_window_.reset();
  // An outsider may be a bare agent, which cannot join without them.
  if (resting && agent_.at_rest() && !agent_.has_outsider() &&
      agent_.options().protocol.algorithm != Algorithm::kPlain) {
    silent_window_ = window();
  }
  return !silent_window_;
}

std::optional<Payload> Gossip::Contribute() {
  if (!IsRipe() || awaits_round_ || agent_.lost_mass()) return std::nullopt;
  const uint64_t own = Mix(agent_.life(), window());
  Payload part{{0 - own * agent_.out_degree(), own}, {}};
  absorbed_windows_.resize(agent_.links().size());
  for (size_t link = 0; link < absorbed_windows_.size(); ++link) {
    if (!agent_.links()[link].in_view) continue;
    if (absorbed_windows_[link] == 0) return std::nullopt;
    part.words[kUnmatchedLinks] +=
        Mix(agent_.LifeOn(link), absorbed_windows_[link]);
  }

  std::vector<double>& numbers = part.numbers;
  const auto add_row = [&](std::span<const double> row) {
    numbers.insert(numbers.end(), row.begin(), row.end());
  };
  add_row(agent_.agreement().low());
  add_row(agent_.agreement().high());
  for (size_t c = 0; c < task().dimension(); ++c)
    numbers.push_back(task().Floor(c));
  if (average_ != nullptr && task().input().empty()) {
    numbers.insert(numbers.end(), task().dimension(), kLargestInput);
    numbers.insert(numbers.end(), task().dimension(), -kLargestInput);
  } else if (average_ != nullptr) {
    add_row(task().input());
    add_row(task().input());
  }
  numbers.push_back(average_ != nullptr ? average_->weight() : 0);
  contributed_window_ = window();
  contributed_readout_ = task().Read(agent_.mass());
  return part;
}

bool Gossip::Combine(Payload& sum, const Payload& part) const {
  if (part.words.size() != kWordCount ||
      part.numbers.size() != sum.numbers.size()) {
    return false;
  }
  for (size_t i = 0; i < kWordCount; ++i) sum.words[i] += part.words[i];
  const size_t d = task().dimension();
  for (size_t row = 0; row < (sum.numbers.size() - 1) / d; ++row) {
    const bool least = row == kLow || row == kLeastInput;
    for (size_t i = row * d; i < (row + 1) * d; ++i) {
      sum.numbers[i] = least ? std::min(sum.numbers[i], part.numbers[i])
                             : std::max(sum.numbers[i], part.numbers[i]);
    }
  }
  sum.numbers.back() += part.numbers.back();
  return true;
}

Mixing::Conclusion Gossip::Conclude(Payload sum) {
  const size_t d = task().dimension();
  const auto at = [&](size_t row, size_t c) -> double& {
    return sum.numbers[row * d + c];
  };
  bool passed = sum.words[kUnmatchedLinks] == 0;
  for (size_t c = 0; passed && c < d; ++c) {
    passed =
        IsNarrow(at(kLow, c), at(kHigh, c), at(kFloor, c), task().tolerance());
  }
  const bool confirmed = passed_windows_ == sum.words[kWindows];
  passed_windows_.reset();
  if (!passed) return {.payload = {{kTryLater}, {}}};
  passed_windows_ = sum.words[kWindows];
  if (average_ == nullptr && !confirmed) return {.payload = {{kConfirm}, {}}};

  // The root contributed last, so its own estimate is the closest.
  std::vector<double> own = Ratio();
  own.resize(d);
  for (size_t c = 0; c < d; ++c) {
    if (average_ != nullptr) {
      // A mean lies between its inputs, even where the bounds reach past them.
      const auto [least, most] =
          std::minmax(at(kLeastInput, c), at(kMostInput, c));
      at(kLow, c) = std::clamp(at(kLow, c), least, most);
      at(kHigh, c) = std::clamp(at(kHigh, c), least, most);
    }
    at(kValueRow, c) = std::min(std::max(own[c], at(kLow, c)), at(kHigh, c));
  }
  sum.numbers.erase(sum.numbers.begin() + kAnswerRows * d,
                    sum.numbers.end() - 1);
  // The objective and its bound belong to the root's point, so they go with it.
  std::vector<uint64_t> measures;
  if (average_ == nullptr) {
    measures = {ToWord(contributed_readout_.objective),
                ToWord(contributed_readout_.optimality)};
  }
  return {.is_answer = true,
          .payload = {std::move(measures), std::move(sum.numbers)}};
}

void Gossip::Follow(const Payload& instruction) {
  awaits_round_ = instruction.words != std::vector<uint64_t>{kConfirm};
}

std::optional<Answer> Gossip::Adopt(const Payload& payload) {
  const size_t d = task().dimension();
  if (payload.numbers.size() != kAnswerRows * d + 1) return std::nullopt;
  const auto row = [&](size_t index) {
    const auto first = payload.numbers.begin() + index * d;
    return std::vector<double>(first, first + d);
  };
  Answer answer;
  answer.low = row(kLow);
  answer.high = row(kHigh);
  answer.values = row(kValueRow);
  if (average_ != nullptr) answer.total_weight = payload.numbers.back();
  answer.readout = contributed_readout_;
  if (payload.words.size() == 2) {
    answer.readout.objective = FromWord(payload.words[0]);
    answer.readout.optimality = FromWord(payload.words[1]);
  }
  if (average_ != nullptr) answer.readout.has_estimate = true;
  if (answer.total_weight == 0) answer.readout = Average::NoInputAnywhere();
  answered_window_ = contributed_window_;
  return answer;
}

// The proof of an average holds for as long as its inputs do.
bool Gossip::outdated() const {
  return average_ == nullptr && window() != answered_window_;
}

bool Gossip::failed() const {
  return average_ == nullptr && !task().Read(agent_.mass()).failure.empty();
}

void Gossip::Serve(const Answer* answer, Report& report) const {
  report.ratio = Ratio();
  if (!report.readout.failure.empty()) return;
  if (answer == nullptr) {
    if (average_ == nullptr) return;
    // The agent's own stale estimate may be one that a change had disturbed.
    const std::vector<double> ratio = undisturbed_ratio_.value_or(report.ratio);
    const std::span<const double> safe = ratio.empty() ? task().input() : ratio;
    std::ranges::copy(safe, report.estimate.begin());
    report.readout.has_estimate = !safe.empty();
    report.stale = false;
    return;
  }
  // The rounds go on to the last digits after the proof. Whatever lies within
  // its bounds is proved just as much as the answer's own values.
  report.readout.has_estimate = true;
  bool within = !report.ratio.empty();
  for (size_t c = 0; c < report.ratio.size(); ++c) {
    within &=
        answer->low[c] <= report.ratio[c] && report.ratio[c] <= answer->high[c];
  }
  report.estimate = within ? report.ratio : answer->values;
  report.readout.allocation = within ? task().Read(agent_.mass()).allocation
                                     : answer->readout.allocation;
  if (within) return;
  report.readout.objective = answer->readout.objective;
  report.readout.optimality = answer->readout.optimality;
}

}  // namespace pushsum
