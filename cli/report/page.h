// Experiments as one self-contained HTML page, and as CSV.

#ifndef PUSHSUM_CLI_REPORT_PAGE_H_
#define PUSHSUM_CLI_REPORT_PAGE_H_

#include <string>
#include <vector>

#include "analysis/experiments.h"
#include "config/cluster.h"

namespace pushsum::cli {

// It has no script and fetches nothing. `csv_name` is the file beside it.
std::string ReportPage(const config::Cluster& cluster,
                       const std::vector<analysis::Experiment>& experiments,
                       size_t seeds, const std::string& csv_name);

// Every reading of every trial.
std::string ReportCsv(const std::vector<analysis::Experiment>& experiments);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_REPORT_PAGE_H_
