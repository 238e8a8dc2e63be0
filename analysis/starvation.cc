#include "analysis/starvation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pushsum::analysis {
namespace {

// An agent gives every out-link the same weight per round, its flow, and loss
// only delays what a link brings. So in the long run
//   out-degree(i) * flow(i) = the sum of the flows of i's senders,
// scaled so that agents and links hold a total weight of n.
class Flows {
 public:
  Flows(const config::Cluster& cluster, std::span<const Link> links,
        double work)
      : out_(Adjacency::Out(cluster.agents.size(), links)),
        in_(Adjacency::In(cluster.agents.size(), links)),
        flow_(cluster.agents.size(), 1) {
    // Following the links' direction carries news across the graph in a sweep.
    const std::vector<uint32_t> order = NearestFirst(0);
    const auto per_sweep = static_cast<double>(links.size() + 4 * size());
    for (double done = 0; done < work && !settled_; done += per_sweep) {
      settled_ = Sweep(order) < 1e-9;
    }
    Scale(cluster, links);
  }

  bool settled() const { return settled_; }

  std::vector<uint32_t> Under(double limit) const {
    std::vector<uint32_t> agents;
    for (uint32_t i = 0; i < size(); ++i) {
      if (flow_[i] < limit) agents.push_back(i);
    }
    return agents;
  }

  // Links from the best-fed agent to wherever the flow, counting the links
  // proposed upstream, has run low.
  std::vector<Link> ProposeLinks() const {
    constexpr double kLowFlow = 256 * PushSum::kWeightFloor;
    const uint32_t source = std::ranges::max_element(flow_) - flow_.begin();
    std::vector<double> flow = flow_;
    std::vector<Link> links;
    for (uint32_t i : NearestFirst(source)) {
      flow[i] = std::max(flow[i], Balanced(i, flow));
      if (flow[i] >= kLowFlow || std::ranges::count(in_[i], source) > 0) {
        continue;
      }
      links.push_back({source, i});
      flow[i] = std::min(flow[source], 1.0) / out_[i].size();
    }
    return links;
  }

 private:
  size_t size() const { return flow_.size(); }

  std::vector<uint32_t> NearestFirst(uint32_t source) const {
    const std::vector<uint32_t> hops = HopsFrom(out_, source);
    std::vector<uint32_t> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](uint32_t i) { return hops[i]; });
    return order;
  }

  double Balanced(uint32_t i, const std::vector<double>& flow) const {
    double sum = 0;
    for (uint32_t sender : in_[i]) sum += flow[sender];
    return sum / out_[i].size();
  }

  // Gauss-Seidel, damped so that it cannot cycle. It only adds and divides, so
  // tiny flows keep their digits. Returns the largest relative change.
  double Sweep(const std::vector<uint32_t>& order) {
    constexpr double kNothing = 1e-40;
    double change = 0;
    for (uint32_t i : order) {
      const double next = 0.1 * flow_[i] + 0.9 * Balanced(i, flow_) + kNothing;
      change = std::max(change, std::abs(next - flow_[i]) / next);
      flow_[i] = next;
    }
    return change;
  }

  // An agent and its links hold about one round's outflow, and a lossy link
  // also the flow of the rounds since it last delivered.
  void Scale(const config::Cluster& cluster, std::span<const Link> links) {
    double held = 0;
    for (const Link& link : links) {
      held += flow_[link.from] /
              (cluster.faults ? DeliveryShare(cluster.faults->For(link)) : 1);
    }
    for (double& flow : flow_) flow *= size() / held;
  }

  Adjacency out_;
  Adjacency in_;
  std::vector<double> flow_;
  bool settled_ = false;
};

std::vector<Link> FindCure(const config::Cluster& cluster, Flows flows,
                           double work) {
  constexpr int kAttempts = 4;
  std::vector<Link> links = cluster.links;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const std::vector<Link> more = flows.ProposeLinks();
    links.insert(links.end(), more.begin(), more.end());
    flows = Flows(cluster, links, work / 2);
    if (flows.Under(PushSum::kWeightFloor).empty()) {
      links.erase(links.begin(), links.begin() + cluster.links.size());
      NormalizeLinks(links);
      return links;
    }
  }
  return {};
}

}  // namespace

double DeliveryShare(const Faults& faults) {
  double share = 1 - faults.loss.value_or(0);
  if (faults.pattern && !faults.pattern->empty()) {
    share = static_cast<double>(std::ranges::count(*faults.pattern, '1')) /
            faults.pattern->size();
  }
  return faults.max_gap ? std::max(share, 1.0 / *faults.max_gap) : share;
}

Starvation FindStarvation(const config::Cluster& cluster, double work) {
  if (cluster.links.empty()) return {};
  const Flows flows(cluster, cluster.links, work);
  Starvation found = {flows.Under(kStarvingFlow), {}, flows.settled()};
  if (!found.agents.empty()) found.cure = FindCure(cluster, flows, work);
  return found;
}

}  // namespace pushsum::analysis
