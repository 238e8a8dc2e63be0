// Every input that each simulated agent has had, and until when.

#ifndef PUSHSUM_SIM_CHAOS_INPUT_HISTORY_H_
#define PUSHSUM_SIM_CHAOS_INPUT_HISTORY_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "core/time.h"

namespace pushsum::sim {

class InputHistory {
 public:
  struct Entry {
    std::vector<double> input;
    Instant replaced_at = Instant::max();
  };

  explicit InputHistory(size_t agents) : entries_(agents), current_(agents) {}

  void Set(size_t agent, const std::vector<double>& input, Instant now) {
    if (input == current_[agent]) return;
    if (!entries_[agent].empty()) entries_[agent].back().replaced_at = now;
    entries_[agent].push_back({current_[agent] = input});
    least_.resize(input.size(), HUGE_VAL);
    most_.resize(input.size(), -HUGE_VAL);
    for (size_t c = 0; c < input.size(); ++c) {
      least_[c] = std::min(least_[c], input[c]);
      most_[c] = std::max(most_[c], input[c]);
    }
    ++changes_;
  }

  // The last time that the agent had this input, or null if it never did.
  const Entry* Find(size_t agent, std::span<const double> input) const {
    for (auto entry = entries_[agent].rbegin(); entry != entries_[agent].rend();
         ++entry) {
      if (std::ranges::equal(entry->input, input)) return &*entry;
    }
    return nullptr;
  }

  const std::vector<std::vector<double>>& current() const { return current_; }
  uint64_t changes() const { return changes_; }
  // The range of a coordinate over all inputs so far.
  double least(size_t c) const { return least_[c]; }
  double most(size_t c) const { return most_[c]; }

 private:
  std::vector<std::deque<Entry>> entries_;
  std::vector<std::vector<double>> current_;
  std::vector<double> least_;
  std::vector<double> most_;
  uint64_t changes_ = 0;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_CHAOS_INPUT_HISTORY_H_
