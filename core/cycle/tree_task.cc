#include "core/cycle/tree_task.h"

namespace pushsum {

void TreeTask::Serve(const Answer* answer, Report& report) const {
  // The agent only keeps track of the members, so its numbers mean nothing.
  report.readout = {};
  report.stale = report.starved = false;
  if (answer != nullptr) {
    report.estimate = answer->values;
    report.readout = answer->readout;
  } else {
    Provisional(report);
  }
  report.tolerance = tolerance();
  report.floor.resize(report.estimate.size());
  for (size_t c = 0; c < report.floor.size(); ++c) report.floor[c] = Floor(c);
}

}  // namespace pushsum
