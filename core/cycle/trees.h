// The two trees along which a cycle travels.

#ifndef PUSHSUM_CORE_CYCLE_TREES_H_
#define PUSHSUM_CORE_CYCLE_TREES_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/graph.h"

namespace pushsum {

// A link's cost is the number of transmissions that one delivery takes,
// counted in quarters. A link that loses half of its messages costs 8.
inline constexpr uint8_t kLosslessCost = 4;
uint8_t CostOfLoss(double loss);

// A link between two agents, which are named by their AgentKey.
struct KeyedLink {
  uint64_t from = 0;
  uint64_t to = 0;
  uint8_t cost = kLosslessCost;

  bool operator==(const KeyedLink&) const = default;
};

// Every member has a path to the root along the up tree, and the root has a
// path to every member along the down tree. Both follow the direction of the
// links, and take the cheapest paths. The result does not depend on the order
// of the arguments, so all who know the same graph compute the same trees.
class Trees {
 public:
  // Links to agents that are not among the members are ignored. The rest must
  // be strongly connected. The root is a member near the graph's centre.
  Trees(std::vector<uint64_t> members, std::span<const KeyedLink> links);

  // The trees of the same root after some links have changed their cost.
  Trees WithCosts(std::span<const KeyedLink> changes) const;

  // Sorted, and shared so that an answer can name them cheaply.
  const std::shared_ptr<const std::vector<uint64_t>>& members() const {
    return members_;
  }
  uint64_t root() const { return (*members_)[root_]; }

  // A hash of the members and links, without the costs.
  uint64_t fingerprint() const { return fingerprint_; }

  // Unset if there is no such link.
  std::optional<uint8_t> CostOf(uint64_t from, uint64_t to) const;

  // One member's neighbours in the trees. The root has no parents.
  struct Place {
    std::optional<uint64_t> up_parent;    // It sends its parts there.
    std::optional<uint64_t> down_parent;  // It gets the totals from there.
    std::vector<uint64_t> up_children;    // Sorted, as are the others.
    std::vector<uint64_t> down_children;
  };
  Place PlaceOf(uint64_t member) const;

 private:
  struct Paths;
  class Search;

  std::optional<uint32_t> IndexOf(uint64_t member) const;
  std::optional<size_t> IndexOf(uint64_t from, uint64_t to) const;
  uint32_t FindCentre(const Search& search) const;
  void Grow(const Search& search);

  std::shared_ptr<const std::vector<uint64_t>> members_;
  std::vector<Link> links_;  // Sorted, between indices into members_.
  std::vector<uint8_t> costs_;
  uint64_t fingerprint_ = 0;
  uint32_t root_ = 0;
  // By member; the root is its own parent.
  std::vector<uint32_t> up_parents_;
  std::vector<uint32_t> down_parents_;
  // From each parent to its children, sorted.
  std::vector<Link> up_children_;
  std::vector<Link> down_children_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_TREES_H_
