// One panel of an experiment as an SVG plot of error against rounds.

#ifndef PUSHSUM_CLI_REPORT_PLOT_H_
#define PUSHSUM_CLI_REPORT_PLOT_H_

#include <string>

#include "analysis/experiments.h"

namespace pushsum::cli {

// Each series is a line for its median and a band for its range, in a group
// whose class is its name. All panels of an experiment share their error axis.
// `label` is for screen readers, and must be escaped already.
std::string PlotPanel(const analysis::Experiment& experiment,
                      const analysis::Panel& panel, const std::string& label);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_REPORT_PLOT_H_
