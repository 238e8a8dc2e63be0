// Mass on the augmented graph, whatever the links do.

#include "core/push_sum.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/topologies.h"
#include "tests/core/circle.h"

namespace pushsum {
namespace {

long double Whole(const Sums& sums, size_t c) {
  return static_cast<long double>(sums.high[c]) + sums.low[c];
}

// Agents tick in any order, and each message arrives late, twice or never.
class Turmoil {
 public:
  Turmoil(uint64_t seed, Algorithm algorithm) : random_(seed) {
    const uint32_t agents = 2 + random_.Below(6);
    links_ = RandomLinks(agents, 1 + random_.Below(3), seed);
    for (uint32_t i = 0; i < agents; ++i)
      inputs_.push_back(200 * random_.Uniform() - 100);
    circle_.emplace(inputs_, links_,
                    Protocol{algorithm, MembershipMode::kFixed});
    loss_ = random_.Uniform();
    for (uint32_t i = 0; i < agents; ++i) Tick(i);
  }

  void Step() {
    if (random_.Chance(0.4) || flying_.empty())
      return Tick(random_.Below(inputs_.size()));
    const size_t pick = random_.Below(flying_.size());
    const auto& [link, message] = flying_[pick];
    circle_->agent(link.to).Receive(InIndex(link), message.view());
    if (random_.Chance(0.8)) flying_.erase(flying_.begin() + pick);
  }

  // Has every agent take in what it has received, and sums one coordinate over
  // agents and links.
  long double Total(size_t c) {
    long double total = 0;
    for (uint32_t i = 0; i < inputs_.size(); ++i) {
      Tick(i);
      const Agent& agent = circle_->agent(i);
      // z is read before the round's first share, and sigma after it.
      const long double kept = 1.0L / (agent.options().out_degree + 1);
      total += agent.mass().z(c) * (agent.mass().starved() ? 1 : kept);
    }
    for (const Link& link : links_) {
      total += Whole(circle_->agent(link.from).mass().sums(), c) -
               Whole(circle_->agent(link.to).mass().received(InIndex(link)), c);
    }
    return total;
  }

  const std::vector<double>& inputs() const { return inputs_; }

 private:
  size_t InIndex(Link link) const {
    return std::ranges::count_if(links_, [&](Link other) {
      return other.to == link.to && other < link;
    });
  }

  void Tick(uint32_t agent) {
    const StoredMessage message(circle_->agent(agent).Tick(Instant(0)));
    for (const Link& link : links_) {
      if (link.from == agent && !random_.Chance(loss_))
        flying_.emplace_back(link, message);
    }
  }

  Random random_;
  std::vector<Link> links_;
  std::vector<double> inputs_;
  std::optional<Circle> circle_;
  double loss_;
  std::vector<std::pair<Link, StoredMessage>> flying_;
};

TEST(PushSum, ConservesMassUnderAnyLossDuplicationAndReordering) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Turmoil cluster(
        seed, seed % 2 == 0 ? Algorithm::kConvergent : Algorithm::kRobust);
    long double sum = 0;
    for (double input : cluster.inputs()) sum += input;
    for (int check = 0; check < 5; ++check) {
      for (int step = 0; step < 60; ++step) cluster.Step();
      ASSERT_NEAR(cluster.Total(0), sum, 1e-12) << "seed " << seed;
      ASSERT_NEAR(cluster.Total(2), cluster.inputs().size(), 1e-14)
          << "seed " << seed;
    }
  }
}

// The paper's Algorithm 3 by hand: out-degree 1, y = 8, and one share received.
TEST(PushSum, GivesTwoSharesInARound) {
  PushSum agent(Algorithm::kConvergent, 1, 1);
  agent.Restart(1);
  agent.Contribute(0, 8);
  agent.Broadcast();
  EXPECT_EQ(agent.sums().high[0], 4);
  const std::vector<double> high = {2, 0.5};
  const std::vector<double> low = {0, 0};
  agent.Accept(0, {high, low});
  agent.Absorb();
  EXPECT_EQ(agent.z(0), 3);
  EXPECT_EQ(agent.w(), 0.5);
  EXPECT_EQ(agent.sums().high[0], 7);
}

}  // namespace
}  // namespace pushsum
