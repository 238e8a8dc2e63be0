// The single links and agents without which a cluster would split.

#ifndef PUSHSUM_ANALYSIS_CUTS_H_
#define PUSHSUM_ANALYSIS_CUTS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/graph.h"

namespace pushsum::analysis {

// Without any one of these, some remaining agent cannot reach another. Sorted.
struct Cuts {
  std::vector<Link> links;       // The strong bridges.
  std::vector<uint32_t> agents;  // The strong articulation points.
};

// Requires a strongly connected graph. Exact, in O(links log agents) time.
Cuts FindCuts(size_t agents, std::span<const Link> links);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_CUTS_H_
