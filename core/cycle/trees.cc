#include "core/cycle/trees.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "core/random.h"

namespace pushsum {
namespace {

std::vector<Link> ChildrenOf(const std::vector<uint32_t>& parents) {
  std::vector<Link> children;
  for (uint32_t i = 0; i < parents.size(); ++i)
    children.push_back({parents[i], i});
  NormalizeLinks(children);
  return children;
}

}  // namespace

uint8_t CostOfLoss(double loss) {
  const double cost = kLosslessCost / std::max(1 - loss, 0.0);
  return static_cast<uint8_t>(std::lround(std::min(cost, 255.0)));
}

// The cheapest paths between one member and all the others.
struct Trees::Paths {
  uint32_t farthest() const {
    return std::ranges::max_element(costs) - costs.begin();
  }

  std::vector<uint64_t> costs;
  std::vector<uint32_t> parents;  // The next member on the way to the one.
};

// Dijkstra's algorithm, along the links or against them.
class Trees::Search {
 public:
  explicit Search(const Trees& trees)
      : trees_(trees),
        out_(LinksBy(trees, &Link::from)),
        in_(LinksBy(trees, &Link::to)) {}

  Paths From(uint32_t member) const { return Run(member, out_, &Link::to); }
  Paths To(uint32_t member) const { return Run(member, in_, &Link::from); }

 private:
  // For each member, the indices of the links that have it at this end.
  static Adjacency LinksBy(const Trees& trees, uint32_t Link::*end) {
    std::vector<Link> pairs(trees.links_.size());
    for (uint32_t i = 0; i < pairs.size(); ++i)
      pairs[i] = {trees.links_[i].*end, i};
    return Adjacency::Out(trees.members_->size(), pairs);
  }

  Paths Run(uint32_t start, const Adjacency& links,
            uint32_t Link::*far_end) const {
    Paths paths{std::vector<uint64_t>(links.size(), UINT64_MAX),
                std::vector<uint32_t>(links.size(), start)};
    using Entry = std::pair<uint64_t, uint32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    queue.emplace(paths.costs[start] = 0, start);
    while (!queue.empty()) {
      const auto [cost, member] = queue.top();
      queue.pop();
      if (cost > paths.costs[member]) continue;
      for (const uint32_t link : links[member]) {
        const uint32_t next = trees_.links_[link].*far_end;
        if (cost + trees_.costs_[link] >= paths.costs[next]) continue;
        queue.emplace(paths.costs[next] = cost + trees_.costs_[link], next);
        paths.parents[next] = member;
      }
    }
    return paths;
  }

  const Trees& trees_;
  Adjacency out_;
  Adjacency in_;
};

Trees::Trees(std::vector<uint64_t> members, std::span<const KeyedLink> links) {
  std::ranges::sort(members);
  members.erase(std::unique(members.begin(), members.end()), members.end());
  for (const uint64_t member : members)
    fingerprint_ = Mix(fingerprint_, member);
  members_ = std::make_shared<const std::vector<uint64_t>>(std::move(members));

  std::vector<std::pair<Link, uint8_t>> inside;
  inside.reserve(links.size());
  for (const KeyedLink& link : links) {
    const std::optional<uint32_t> from = IndexOf(link.from);
    const std::optional<uint32_t> to = IndexOf(link.to);
    if (from && to) inside.push_back({{*from, *to}, link.cost});
  }
  std::ranges::sort(inside);
  for (const auto& [link, cost] : inside) {
    if (!links_.empty() && links_.back() == link) continue;
    links_.push_back(link);
    costs_.push_back(std::max(cost, kLosslessCost));
    fingerprint_ = Mix(fingerprint_, uint64_t{link.from} << 32 | link.to);
  }
  const Search search(*this);
  root_ = FindCentre(search);
  Grow(search);
}

// A cycle takes as long as the longest path up plus the longest path down.
// Trying every root would take a search for each member. Instead, the members
// that were farthest from earlier candidates give a lower bound for all the
// others, and the member with the least bound is the next candidate.
uint32_t Trees::FindCentre(const Search& search) const {
  constexpr int kMostCandidates = 5;
  std::vector<uint64_t> least_up(members_->size());
  std::vector<uint64_t> least_down(members_->size());
  uint32_t candidate = 0;
  uint32_t best = 0;
  uint64_t best_length = UINT64_MAX;
  for (int tried = 0; tried < kMostCandidates; ++tried) {
    const Paths up = search.To(candidate);
    const Paths down = search.From(candidate);
    const uint64_t length =
        up.costs[up.farthest()] + down.costs[down.farthest()];
    if (length < best_length) best = candidate;
    best_length = std::min(best_length, length);

    const Paths from_first = search.From(up.farthest());
    const Paths to_last = search.To(down.farthest());
    uint64_t least = UINT64_MAX;
    for (uint32_t i = 0; i < members_->size(); ++i) {
      least_up[i] = std::max(least_up[i], from_first.costs[i]);
      least_down[i] = std::max(least_down[i], to_last.costs[i]);
      if (least_up[i] + least_down[i] < least) candidate = i;
      least = std::min(least, least_up[i] + least_down[i]);
    }
    if (least >= best_length) break;
  }
  return best;
}

void Trees::Grow(const Search& search) {
  up_parents_ = search.To(root_).parents;
  down_parents_ = search.From(root_).parents;
  up_children_ = ChildrenOf(up_parents_);
  down_children_ = ChildrenOf(down_parents_);
}

Trees Trees::WithCosts(std::span<const KeyedLink> changes) const {
  Trees changed = *this;
  for (const KeyedLink& change : changes) {
    if (const std::optional<size_t> link = IndexOf(change.from, change.to)) {
      changed.costs_[*link] = std::max(change.cost, kLosslessCost);
    }
  }
  changed.Grow(Search(changed));
  return changed;
}

std::optional<uint32_t> Trees::IndexOf(uint64_t member) const {
  const auto found = std::ranges::lower_bound(*members_, member);
  if (found == members_->end() || *found != member) return std::nullopt;
  return found - members_->begin();
}

std::optional<size_t> Trees::IndexOf(uint64_t from, uint64_t to) const {
  const Link link = {IndexOf(from).value_or(kUnreachable),
                     IndexOf(to).value_or(kUnreachable)};
  const auto found = std::ranges::lower_bound(links_, link);
  if (found == links_.end() || *found != link) return std::nullopt;
  return found - links_.begin();
}

std::optional<uint8_t> Trees::CostOf(uint64_t from, uint64_t to) const {
  const std::optional<size_t> link = IndexOf(from, to);
  if (!link) return std::nullopt;
  return costs_[*link];
}

Trees::Place Trees::PlaceOf(uint64_t member) const {
  const uint32_t self = IndexOf(member).value();
  const auto children_in = [&](const std::vector<Link>& tree) {
    std::vector<uint64_t> children;
    for (const Link& link :
         std::ranges::equal_range(tree, self, {}, &Link::from)) {
      children.push_back((*members_)[link.to]);
    }
    return children;
  };
  Place place{{}, {}, children_in(up_children_), children_in(down_children_)};
  if (self != root_) {
    place.up_parent = (*members_)[up_parents_[self]];
    place.down_parent = (*members_)[down_parents_[self]];
  }
  return place;
}

}  // namespace pushsum
