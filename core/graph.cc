#include "core/graph.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pushsum {
namespace {

// Tarjan's algorithm, with the call stack kept in a vector.
class ComponentSearch {
 public:
  explicit ComponentSearch(const Adjacency& graph)
      : graph_(graph), order_(graph.size(), kUnreachable) {
    found_.of.assign(graph.size(), kUnreachable);
  }

  Components Run() && {
    for (uint32_t root = 0; root < graph_.size(); ++root) {
      if (order_[root] == kUnreachable) Enter(root);
      while (!path_.empty()) Advance();
    }
    return std::move(found_);
  }

 private:
  struct Visit {
    uint32_t agent;
    uint32_t next_neighbour;
    uint32_t lowest;  // The earliest open agent that this one leads back to.
  };

  void Enter(uint32_t agent) {
    order_[agent] = entered_++;
    open_.push_back(agent);
    path_.push_back({agent, 0, order_[agent]});
  }

  void Advance() {
    Visit& visit = path_.back();
    const auto neighbours = graph_[visit.agent];
    if (visit.next_neighbour == neighbours.size()) return Leave();
    const uint32_t next = neighbours[visit.next_neighbour++];
    if (order_[next] == kUnreachable) return Enter(next);
    if (found_.of[next] == kUnreachable) {
      visit.lowest = std::min(visit.lowest, order_[next]);
    }
  }

  void Leave() {
    const Visit visit = path_.back();
    path_.pop_back();
    if (visit.lowest < order_[visit.agent]) {
      path_.back().lowest = std::min(path_.back().lowest, visit.lowest);
      return;
    }
    while (found_.of[visit.agent] == kUnreachable) {
      found_.of[open_.back()] = found_.count;
      open_.pop_back();
    }
    ++found_.count;
  }

  const Adjacency& graph_;
  std::vector<uint32_t> order_;
  std::vector<uint32_t> open_;  // Entered, but in no component yet.
  std::vector<Visit> path_;
  uint32_t entered_ = 0;
  Components found_;
};

}  // namespace

void NormalizeLinks(std::vector<Link>& links) {
  std::erase_if(links, [](Link link) { return link.from == link.to; });
  if (!std::is_sorted(links.begin(), links.end())) {
    std::sort(links.begin(), links.end());
  }
  links.erase(std::unique(links.begin(), links.end()), links.end());
}

Adjacency Adjacency::Out(size_t agents, std::span<const Link> links) {
  return {agents, links, &Link::from, &Link::to};
}

Adjacency Adjacency::In(size_t agents, std::span<const Link> links) {
  return {agents, links, &Link::to, &Link::from};
}

Adjacency::Adjacency(size_t agents, std::span<const Link> links,
                     uint32_t Link::*owner, uint32_t Link::*neighbour)
    : starts_(agents + 1), neighbours_(links.size()) {
  for (const Link& link : links) ++starts_[link.*owner];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  // Filling from the back turns each agent's end into its start.
  for (auto link = links.rbegin(); link != links.rend(); ++link) {
    neighbours_[--starts_[(*link).*owner]] = (*link).*neighbour;
  }
}

std::vector<uint32_t> HopsFrom(const Adjacency& graph, uint32_t source) {
  std::vector<uint32_t> hops(graph.size(), kUnreachable);
  std::vector<uint32_t> queue = {source};
  hops[source] = 0;
  for (size_t head = 0; head < queue.size(); ++head) {
    const uint32_t agent = queue[head];
    for (uint32_t next : graph[agent]) {
      if (hops[next] != kUnreachable) continue;
      hops[next] = hops[agent] + 1;
      queue.push_back(next);
    }
  }
  return hops;
}

Components StronglyConnectedComponents(const Adjacency& graph) {
  return ComponentSearch(graph).Run();
}

bool IsStronglyConnected(size_t agents, std::span<const Link> links) {
  return StronglyConnectedComponents(Adjacency::Out(agents, links)).count <= 1;
}

}  // namespace pushsum
