#include "core/topologies.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "core/random.h"

namespace pushsum {
namespace {

// i sends to i + offset mod n, for ascending offsets from 1 to n - 1.
std::vector<Link> CirculantLinks(uint32_t agents,
                                 const std::vector<uint32_t>& offsets) {
  std::vector<Link> links;
  links.reserve(agents * offsets.size());
  for (uint32_t i = 0; i < agents; ++i) {
    // Those that wrap around come first, so that nothing needs sorting.
    for (uint32_t offset : offsets) {
      if (offset >= agents - i) links.push_back({i, offset - (agents - i)});
    }
    for (uint32_t offset : offsets) {
      if (offset < agents - i) links.push_back({i, i + offset});
    }
  }
  return links;
}

std::vector<uint32_t> NumbersBetween(uint32_t first, uint32_t end) {
  std::vector<uint32_t> numbers(end - first);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

// std::shuffle differs between standard libraries.
void PortableShuffle(std::span<uint32_t> numbers, Random& random) {
  for (size_t left = numbers.size(); left > 1; --left) {
    std::swap(numbers[left - 1], numbers[random.Below(left)]);
  }
}

// Exchanges the targets of random pairs of links, which keeps every degree.
// Agent i's targets are row i. The first of each row is left alone.
void RewireTargets(std::vector<uint32_t>& targets, uint32_t degree,
                   Random& random) {
  const auto may_add = [&](size_t agent, uint32_t target) {
    const auto row = std::span(targets).subspan(agent * degree, degree);
    return target != agent && std::ranges::find(row, target) == row.end();
  };
  for (size_t a = 0; a < targets.size(); ++a) {
    const size_t b = random.Below(targets.size());
    if (a % degree != 0 && b % degree != 0 && may_add(a / degree, targets[b]) &&
        may_add(b / degree, targets[a])) {
      std::swap(targets[a], targets[b]);
    }
  }
}

}  // namespace

std::vector<Link> RingLinks(uint32_t agents) {
  return CirculantLinks(agents, NumbersBetween(1, std::min(agents, 2U)));
}

std::vector<Link> LineLinks(uint32_t agents) {
  return GridLinks(agents, agents);
}

std::vector<Link> StarLinks(uint32_t agents) {
  std::vector<Link> links;
  for (uint32_t i = 1; i < agents; ++i) links.push_back({0, i});
  for (uint32_t i = 1; i < agents; ++i) links.push_back({i, 0});
  return links;
}

std::vector<Link> GridLinks(uint32_t agents, uint32_t columns) {
  if (columns == 0) {
    columns = static_cast<uint32_t>(std::ceil(std::sqrt(agents)));
  }
  std::vector<Link> links;
  for (uint32_t i = 0; i < agents; ++i) {
    if (i >= columns) links.push_back({i, i - columns});
    if (i % columns != 0) links.push_back({i, i - 1});
    if ((i + 1) % columns != 0 && i + 1 < agents) links.push_back({i, i + 1});
    if (columns < agents - i) links.push_back({i, i + columns});
  }
  return links;
}

std::vector<Link> CompleteLinks(uint32_t agents) {
  return CirculantLinks(agents, NumbersBetween(1, agents));
}

std::vector<Link> ExponentialLinks(uint32_t agents) {
  std::vector<uint32_t> offsets;
  for (uint64_t offset = 1; offset < agents; offset *= 2) {
    offsets.push_back(offset);
  }
  return CirculantLinks(agents, offsets);
}

std::vector<Link> RandomLinks(uint32_t agents, uint32_t degree, uint64_t seed) {
  if (degree >= agents - 1) return CompleteLinks(agents);
  // Start from random offsets around a ring of the agents in random order. The
  // ring itself, offset 1, is never rewired, so the graph stays connected.
  Random random(Mix(seed, "topology"));
  std::vector<uint32_t> order = NumbersBetween(0, agents);
  std::vector<uint32_t> offsets = NumbersBetween(1, agents);
  PortableShuffle(order, random);
  PortableShuffle(std::span(offsets).subspan(1), random);
  std::vector<uint32_t> targets(size_t{agents} * degree);
  for (size_t i = 0; i < targets.size(); ++i) {
    const size_t place = i / degree;
    targets[i] = (place + offsets[i % degree]) % agents;
  }
  RewireTargets(targets, degree, random);

  std::vector<Link> links(targets.size());
  for (size_t i = 0; i < links.size(); ++i) {
    links[i] = {order[i / degree], order[targets[i]]};
  }
  NormalizeLinks(links);
  return links;
}

}  // namespace pushsum
