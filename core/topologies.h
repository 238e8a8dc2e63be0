// Generated graphs. For any number of agents from 1 up, each is strongly
// connected, sorted, and free of repeats and self-loops.

#ifndef PUSHSUM_CORE_TOPOLOGIES_H_
#define PUSHSUM_CORE_TOPOLOGIES_H_

#include <cstdint>
#include <vector>

#include "core/graph.h"

namespace pushsum {

// i sends to i + 1 mod n.
std::vector<Link> RingLinks(uint32_t agents);

// i and i + 1 send to each other.
std::vector<Link> LineLinks(uint32_t agents);

// Agent 0 and every other agent send to each other.
std::vector<Link> StarLinks(uint32_t agents);

// Two-way links across and down a grid that is filled row by row. With 0
// columns, the grid is as square as it can be.
std::vector<Link> GridLinks(uint32_t agents, uint32_t columns = 0);

std::vector<Link> CompleteLinks(uint32_t agents);

// i sends to i + 2^k mod n, for every 2^k under n.
std::vector<Link> ExponentialLinks(uint32_t agents);

// Every agent sends to, and hears from, min(degree, n - 1) others; degree is at
// least 1. Equal degrees keep any agent from starving for weight.
std::vector<Link> RandomLinks(uint32_t agents, uint32_t degree, uint64_t seed);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_TOPOLOGIES_H_
