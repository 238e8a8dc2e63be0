// Small clusters for the tests of analysis/.

#ifndef PUSHSUM_TESTS_ANALYSIS_SUPPORT_H_
#define PUSHSUM_TESTS_ANALYSIS_SUPPORT_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "config/cluster.h"
#include "config/task/make_task.h"
#include "core/random.h"

namespace pushsum::analysis {

// With fixed membership, and the k-th agent's input k.
inline config::Cluster ClusterOn(size_t agents, std::vector<Link> links) {
  config::Cluster cluster;
  cluster.protocol.membership = MembershipMode::kFixed;
  cluster.agents.resize(agents);
  for (size_t i = 0; i < agents; ++i) {
    cluster.agents[i].id = std::to_string(i);
    cluster.agents[i].input = {static_cast<double>(i)};
  }
  NormalizeLinks(links);
  cluster.links = std::move(links);
  return cluster;
}

inline config::Cluster TwoAgents(double first, double second) {
  config::Cluster cluster = ClusterOn(2, {{0, 1}, {1, 0}});
  cluster.agents[0].input = {first};
  cluster.agents[1].input = {second};
  return cluster;
}

// Random links, added until they are just strongly connected.
inline std::vector<Link> SomeLinks(size_t agents, Random& random) {
  std::vector<Link> links;
  while (!IsStronglyConnected(agents, links)) {
    links.push_back({static_cast<uint32_t>(random.Below(agents)),
                     static_cast<uint32_t>(random.Below(agents))});
  }
  NormalizeLinks(links);
  return links;
}

// 2 to 5 agents with inputs from -2 to 2, any loss, and B from 1 to 3.
inline config::Cluster SomeCluster(uint64_t seed, size_t dimension = 1) {
  Random random(seed);
  const size_t agents = 2 + random.Below(4);
  config::Cluster cluster = ClusterOn(agents, SomeLinks(agents, random));
  for (config::AgentConfig& agent : cluster.agents) {
    agent.input.resize(dimension);
    for (double& y : agent.input) y = 4 * random.Uniform() - 2;
  }
  cluster.faults.emplace().seed = seed;
  cluster.faults->general.loss = std::min(1.2 * random.Uniform(), 1.0);
  cluster.faults->general.max_gap = 1 + random.Below(3);
  return cluster;
}

inline std::vector<std::unique_ptr<Task>> TasksOf(
    const config::Cluster& cluster) {
  return config::MakeTasks(cluster).value();
}

// Calls `check` with SomeCluster of each seed, until one fails.
template <typename Check>
void ForSomeClusters(uint64_t seeds, size_t dimension, Check check) {
  for (uint64_t seed = 1; seed <= seeds && !testing::Test::HasFailure();
       ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    check(SomeCluster(seed, dimension));
  }
}

}  // namespace pushsum::analysis

#endif  // PUSHSUM_TESTS_ANALYSIS_SUPPORT_H_
