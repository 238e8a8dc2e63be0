// What an agent tells an observer about itself. It holds no input and no data.

#ifndef PUSHSUM_CORE_REPORT_H_
#define PUSHSUM_CORE_REPORT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "core/in_link.h"
#include "core/task.h"
#include "core/time.h"

namespace pushsum {

struct LinkReport {
  std::string from;
  LinkState state = LinkState::kAwaited;
  bool in_view = false;
  uint64_t incarnation = 0;
  uint64_t applied_round = 0;
  uint64_t received = 0;
  uint64_t missed = 0;
  Duration silence{};
};

struct Report {
  std::string id;
  uint64_t incarnation = 0;
  uint64_t epoch = 0;
  uint64_t rounds = 0;
  size_t members = 0;
  size_t out_degree = 0;
  bool heals = true;
  bool changing_view = false;
  bool at_rest = false;
  bool starved = false;
  // Algorithm 1 missed a message, so its answer is biased.
  bool lost_mass = false;

  std::vector<double> estimate;
  // True if the estimate is the last good one of an earlier epoch.
  bool stale = false;
  Readout readout;

  double tolerance = 0;
  std::vector<double> floor;
  // The window of core/agreement.h; 0 and empty if there is none.
  uint64_t window_since = 0;
  std::vector<double> low;
  std::vector<double> high;

  std::vector<LinkReport> links;

  // From a Member under gossip: what the agent's own rounds have arrived at,
  // which for an average is z / w. While inputs change it may be anything.
  std::vector<double> ratio;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_REPORT_H_
