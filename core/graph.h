// Directed graphs over agents numbered from 0. Nothing here recurses, and
// all but NormalizeLinks takes time linear in the agents and links.

#ifndef PUSHSUM_CORE_GRAPH_H_
#define PUSHSUM_CORE_GRAPH_H_

#include <compare>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace pushsum {

struct Link {
  uint32_t from = 0;
  uint32_t to = 0;

  auto operator<=>(const Link&) const = default;
};

// Sorts the links and drops repeats and self-loops.
void NormalizeLinks(std::vector<Link>& links);

// Each agent's neighbours on one side, in the order of the links. The ends of
// every link must be under `agents`.
class Adjacency {
 public:
  // Whom each agent sends to, and whom each agent hears from.
  static Adjacency Out(size_t agents, std::span<const Link> links);
  static Adjacency In(size_t agents, std::span<const Link> links);

  size_t size() const { return starts_.size() - 1; }

  std::span<const uint32_t> operator[](size_t agent) const {
    return {neighbours_.data() + starts_[agent],
            neighbours_.data() + starts_[agent + 1]};
  }

 private:
  Adjacency(size_t agents, std::span<const Link> links, uint32_t Link::*owner,
            uint32_t Link::*neighbour);

  std::vector<uint32_t> starts_;
  std::vector<uint32_t> neighbours_;
};

inline constexpr uint32_t kUnreachable = std::numeric_limits<uint32_t>::max();

// The fewest hops from `source` to each agent, or kUnreachable. Over
// Adjacency::In, the hops from each agent to `source`.
std::vector<uint32_t> HopsFrom(const Adjacency& graph, uint32_t source);

// Components are numbered so that no link of the graph leads to a higher one:
// nothing leaves the first, and nothing enters the last.
struct Components {
  uint32_t count = 0;
  std::vector<uint32_t> of;  // By agent.
};
Components StronglyConnectedComponents(const Adjacency& graph);

bool IsStronglyConnected(size_t agents, std::span<const Link> links);

}  // namespace pushsum

#endif  // PUSHSUM_CORE_GRAPH_H_
