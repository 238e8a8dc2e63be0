// A link or agent is a cut exactly if every path from agent 0 to some agent, or
// every path back, runs through it (Italiano, Laura and Santaroni, 2012). So
// the cuts are read off the dominator trees of the graph and of its reverse.

#include "analysis/cuts.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pushsum::analysis {
namespace {

// Lengauer and Tarjan's method with path compression, rooted at agent 0.
// Inside, agents go by their number in depth-first order.
class Dominators {
 public:
  Dominators(const Adjacency& forward, const Adjacency& backward)
      : number_(forward.size(), kUnreachable) {
    Number(forward);
    Solve(backward);
    LayOutTree();
  }

  // The last agent before this one that is on every path to it.
  uint32_t Immediate(uint32_t agent) const {
    return agent_[immediate_[number_[agent]]];
  }

  bool Dominates(uint32_t above, uint32_t below) const {
    const uint32_t a = number_[above];
    const uint32_t b = number_[below];
    return first_[a] <= first_[b] && first_[b] < first_[a] + size_[a];
  }

 private:
  void Number(const Adjacency& forward) {
    std::vector<std::pair<uint32_t, uint32_t>> stack = {{0, 0}};
    while (!stack.empty()) {
      const auto [agent, parent] = stack.back();
      stack.pop_back();
      if (number_[agent] != kUnreachable) continue;
      number_[agent] = agent_.size();
      agent_.push_back(agent);
      parent_.push_back(parent);
      for (uint32_t next : forward[agent]) {
        if (number_[next] != kUnreachable) continue;
        stack.emplace_back(next, number_[agent]);
      }
    }
  }

  // Of v and its linked ancestors but the root, that with the least semi_.
  uint32_t Least(uint32_t v) {
    if (ancestor_[v] == kUnreachable) return v;
    path_.clear();
    for (uint32_t u = v; ancestor_[ancestor_[u]] != kUnreachable;
         u = ancestor_[u]) {
      path_.push_back(u);
    }
    for (auto u = path_.rbegin(); u != path_.rend(); ++u) {
      const uint32_t above = ancestor_[*u];
      if (semi_[label_[above]] < semi_[label_[*u]]) label_[*u] = label_[above];
      ancestor_[*u] = ancestor_[above];
    }
    return label_[v];
  }

  void Solve(const Adjacency& backward) {
    const size_t n = agent_.size();
    semi_.resize(n);
    std::iota(semi_.begin(), semi_.end(), 0);
    label_ = semi_;
    ancestor_.assign(n, kUnreachable);
    immediate_.assign(n, 0);
    std::vector<std::vector<uint32_t>> waiting(n);
    for (uint32_t w = n - 1; w > 0; --w) {
      for (uint32_t sender : backward[agent_[w]]) {
        semi_[w] = std::min(semi_[w], semi_[Least(number_[sender])]);
      }
      waiting[semi_[w]].push_back(w);
      ancestor_[w] = parent_[w];
      for (uint32_t v : std::exchange(waiting[parent_[w]], {})) {
        const uint32_t u = Least(v);
        immediate_[v] = semi_[u] < semi_[v] ? u : parent_[w];
      }
    }
    for (uint32_t w = 1; w < n; ++w) {
      if (immediate_[w] != semi_[w]) immediate_[w] = immediate_[immediate_[w]];
    }
  }

  // Gives each subtree of the dominator tree a run of consecutive places.
  void LayOutTree() {
    const size_t n = agent_.size();
    size_.assign(n, 1);
    for (uint32_t w = n - 1; w > 0; --w) size_[immediate_[w]] += size_[w];
    first_.assign(n, 0);
    std::vector<uint32_t> used(n, 1);
    for (uint32_t w = 1; w < n; ++w) {
      first_[w] = first_[immediate_[w]] + used[immediate_[w]];
      used[immediate_[w]] += size_[w];
    }
  }

  std::vector<uint32_t> number_;  // By agent; the rest are by number.
  std::vector<uint32_t> agent_, parent_, semi_, label_, ancestor_, path_;
  std::vector<uint32_t> immediate_, first_, size_;
};

// The cuts between agent 0 and the rest, with links as `forward` has them.
Cuts CutsFromFirstAgent(const Adjacency& forward, const Adjacency& backward) {
  const Dominators dominators(forward, backward);
  Cuts cuts;
  for (uint32_t agent = 1; agent < forward.size(); ++agent) {
    const uint32_t gate = dominators.Immediate(agent);
    if (gate != 0) cuts.agents.push_back(gate);
    const auto is_no_other_way = [&](uint32_t sender) {
      return sender == gate || dominators.Dominates(agent, sender);
    };
    if (std::ranges::all_of(backward[agent], is_no_other_way)) {
      cuts.links.push_back({gate, agent});
    }
  }
  return cuts;
}

bool FirstAgentIsCut(size_t agents, std::span<const Link> links) {
  std::vector<Link> rest;
  for (const auto [from, to] : links) {
    if (from != 0 && to != 0) rest.push_back({from - 1, to - 1});
  }
  return agents > 2 && !IsStronglyConnected(agents - 1, rest);
}

}  // namespace

Cuts FindCuts(size_t agents, std::span<const Link> links) {
  const Adjacency out = Adjacency::Out(agents, links);
  const Adjacency in = Adjacency::In(agents, links);
  Cuts cuts = CutsFromFirstAgent(out, in);
  const Cuts back = CutsFromFirstAgent(in, out);
  for (const auto [to, from] : back.links) cuts.links.push_back({from, to});
  NormalizeLinks(cuts.links);

  cuts.agents.insert(cuts.agents.end(), back.agents.begin(), back.agents.end());
  if (FirstAgentIsCut(agents, links)) cuts.agents.push_back(0);
  std::ranges::sort(cuts.agents);
  cuts.agents.erase(std::unique(cuts.agents.begin(), cuts.agents.end()),
                    cuts.agents.end());
  return cuts;
}

}  // namespace pushsum::analysis
