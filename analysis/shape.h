// How far apart a graph's agents are, and how many links each has.

#ifndef PUSHSUM_ANALYSIS_SHAPE_H_
#define PUSHSUM_ANALYSIS_SHAPE_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/graph.h"

namespace pushsum::analysis {

struct DegreeRange {
  size_t least = 0;
  size_t most = 0;
};

struct Shape {
  DegreeRange in;
  DegreeRange out;
  // The diameter, the most hops that any agent needs to reach another, lies
  // between these two. They are equal unless the work ran out.
  uint32_t least_diameter = 0;
  uint32_t most_diameter = 0;
};

// Requires a strongly connected graph. Follows about `work` links.
Shape MeasureShape(size_t agents, std::span<const Link> links,
                   double work = 1e8);

}  // namespace pushsum::analysis

#endif  // PUSHSUM_ANALYSIS_SHAPE_H_
