// Directed graphs over agents numbered from 0.

#ifndef PUSHSUM_CORE_GRAPH_H_
#define PUSHSUM_CORE_GRAPH_H_

#include <compare>
#include <cstdint>

namespace pushsum {

struct Link {
  uint32_t from = 0;
  uint32_t to = 0;

  auto operator<=>(const Link&) const = default;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_GRAPH_H_
