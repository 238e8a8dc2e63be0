#include "analysis/shape.h"

#include <algorithm>
#include <vector>

namespace pushsum::analysis {
namespace {

DegreeRange RangeOfDegrees(const Adjacency& graph) {
  DegreeRange range = {graph[0].size(), graph[0].size()};
  for (size_t i = 1; i < graph.size(); ++i) {
    range.least = std::min(range.least, graph[i].size());
    range.most = std::max(range.most, graph[i].size());
  }
  return range;
}

// Whether each agent's links are agent 0's, turned: as in a ring, and in the
// exponential and complete graphs.
bool LooksTheSameFromEveryAgent(const Adjacency& out) {
  const size_t n = out.size();
  std::vector<bool> is_offset(n);
  for (uint32_t next : out[0]) is_offset[next] = true;
  for (size_t i = 1; i < n; ++i) {
    if (out[i].size() != out[0].size()) return false;
    for (uint32_t next : out[i]) {
      if (!is_offset[(next + n - i) % n]) return false;
    }
  }
  return true;
}

// A search both ways from v bounds every u's reach, its hops to the agent
// farthest from it:
//   max(hops(u, v), reach(v) - hops(v, u)) <= reach(u) <= hops(u, v) + reach(v)
// Searching by turns from the most remote and the most central of the agents
// still in doubt settles most graphs long before every agent has had its turn.
void BoundDiameter(const Adjacency& out, const Adjacency& in, size_t searches,
                   Shape& shape) {
  std::vector<uint32_t> low(out.size(), 0);
  std::vector<uint32_t> high(out.size(), out.size() - 1);
  uint32_t source = 0;
  for (size_t search = 0; search < searches; ++search) {
    const std::vector<uint32_t> from = HopsFrom(out, source);
    const std::vector<uint32_t> to = HopsFrom(in, source);
    const uint32_t reach = std::ranges::max(from);
    for (size_t u = 0; u < out.size(); ++u) {
      low[u] = std::max({low[u], to[u], reach - from[u]});
      high[u] = std::min(high[u], to[u] + reach);
    }
    shape.least_diameter = std::ranges::max(low);
    shape.most_diameter = std::ranges::max(high);
    if (shape.least_diameter == shape.most_diameter) return;

    source = std::ranges::max_element(high) - high.begin();
    if (search % 2 == 0) continue;
    for (uint32_t u = 0; u < out.size(); ++u) {
      if (low[u] < high[u] && low[u] < low[source]) source = u;
    }
  }
}

}  // namespace

Shape MeasureShape(size_t agents, std::span<const Link> links, double work) {
  const Adjacency out = Adjacency::Out(agents, links);
  const Adjacency in = Adjacency::In(agents, links);
  Shape shape = {.in = RangeOfDegrees(in), .out = RangeOfDegrees(out)};
  if (LooksTheSameFromEveryAgent(out)) {
    shape.least_diameter = shape.most_diameter =
        std::ranges::max(HopsFrom(out, 0));
    return shape;
  }
  const auto per_search = static_cast<double>(2 * (links.size() + 4 * agents));
  BoundDiameter(out, in, static_cast<size_t>(std::max(work / per_search, 2.0)),
                shape);
  return shape;
}

}  // namespace pushsum::analysis
