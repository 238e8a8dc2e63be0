// Phrases that `check`, `analyze` and `report` share.

#ifndef PUSHSUM_CLI_OUTPUT_WORDS_H_
#define PUSHSUM_CLI_OUTPUT_WORDS_H_

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "config/cluster.h"

namespace pushsum::cli {

// The cluster's name, or its file's where it has none.
std::string TitleOf(const config::Cluster& cluster);

// "8 agents, 24 links".
std::string DescribeSize(const config::Cluster& cluster);

// "loss 0.3, delay 60ms; 2 links with faults of their own", or "none".
std::string DescribeFaultPlan(const config::Cluster& cluster);

// "a -> b" for each link.
std::vector<std::string> LinkNames(const config::Cluster& cluster,
                                   const std::vector<Link>& links);

// "a, b, c and 5 more", from the first few of `count` items.
std::string ListSome(size_t count,
                     const std::function<std::string(size_t)>& item);

// "1,234" for a whole number under a thousand million, and "1.2e+09" beyond.
std::string FormatRounds(double rounds);

// A line under a heading, folded to the terminal's usual width.
std::string Labelled(const std::string& label, const std::string& text);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_OUTPUT_WORDS_H_
