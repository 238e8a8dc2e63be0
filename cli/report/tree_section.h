// The part of a report that draws the cluster's two trees.

#ifndef PUSHSUM_CLI_REPORT_TREE_SECTION_H_
#define PUSHSUM_CLI_REPORT_TREE_SECTION_H_

#include <string>

#include "config/cluster.h"

namespace pushsum::cli {

// A <section> with the root and the depths, and drawings where they would fit.
std::string TreeSection(const config::Cluster& cluster);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_REPORT_TREE_SECTION_H_
