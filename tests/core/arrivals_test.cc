// Receiving many messages at once, against receiving them one at a time.

#include <gtest/gtest.h>

#include <cmath>
#include <deque>
#include <sstream>
#include <tuple>

#include "core/agent.h"
#include "core/average.h"
#include "core/random.h"

namespace pushsum {
namespace {

constexpr size_t kAgents = 4;

// All that an agent shows and sends, to the last bit.
std::string Everything(const Agent& agent, const Message& sent) {
  const Report report = agent.MakeReport();
  std::ostringstream out;
  out << std::hexfloat << report.epoch << ' ' << report.members << ' '
      << report.window_since << ' ' << report.stale << report.lost_mass << ' '
      << sent.stamp.quiet_rounds << ' ' << sent.stamp.digest << ' '
      << agent.next_tick().count() << ' ' << agent.mass().available_weight();
  for (double x : sent.sums.high) out << ' ' << x;
  for (double x : sent.sums.low) out << ' ' << x;
  for (const InLink& link : agent.links()) {
    out << '\n'
        << link.incarnation << ' ' << link.round << ' ' << link.applied_round
        << ' ' << link.heard_at.count() << ' ' << link.received << ' '
        << link.missed << ' ' << link.lost << ' ' << link.sweep << ' '
        << static_cast<int>(link.state) << link.in_view;
  }
  return out.str();
}

StoredMessage Damaged(const Message& message, Random& random) {
  std::vector high(message.sums.high.begin(), message.sums.high.end());
  std::vector low(message.sums.low.begin(), message.sums.low.end());
  switch (random.Below(5)) {
    case 0:
      high[random.Below(high.size())] = std::nan("");
      break;
    case 1:
      low[random.Below(low.size())] = 1e300;
      break;
    case 2:
      high.back() = -1;
      break;
    case 3:
      high.push_back(1);
      [[fallthrough]];
    default:
      low.push_back(0);
  }
  return StoredMessage({message.stamp, {high, low}, message.records});
}

// A complete graph whose messages are lost, repeated, delayed and damaged, and
// whose agents restart. Returns what each agent showed after each round.
std::vector<std::string> History(const Protocol& protocol, size_t dimension,
                                 uint64_t seed, bool at_once) {
  Random random(seed);
  const auto start = [&](size_t i, uint64_t incarnation) {
    AgentOptions options{.id = std::to_string(i),
                         .incarnation = incarnation,
                         .senders = {},
                         .out_degree = kAgents - 1,
                         .cluster_size = kAgents,
                         .protocol = protocol};
    for (size_t k = 1; k < kAgents; ++k) {
      options.senders.push_back(std::to_string((i + k) % kAgents));
    }
    return Agent(options, std::make_unique<Average>(
                              std::vector(dimension, random.Uniform())));
  };
  std::vector<Agent> agents;
  agents.reserve(kAgents);
  for (size_t i = 0; i < kAgents; ++i) agents.push_back(start(i, 1));

  std::vector<std::string> history;
  std::vector<std::deque<StoredMessage>> sent(kAgents);
  for (uint64_t round = 1; round <= 400; ++round) {
    if (round % 150 == 0) agents[0] = start(0, round);
    for (size_t i = 0; i < kAgents; ++i) {
      Message message = agents[i].Tick(protocol.heartbeat * round / 8);
      history.push_back(Everything(agents[i], message));
      // Another life that claims the same epoch.
      if (i == 1 && round % 100 > 90) ++message.stamp.incarnation;
      sent[i].push_front(random.Chance(0.05) ? Damaged(message, random)
                                             : StoredMessage(message));
    }
    for (size_t i = 0; i < kAgents; ++i) {
      std::vector<Arrival> arrivals(random.Below(6));
      for (auto& [link, message] : arrivals) {
        link = random.Below(kAgents - 1);
        const size_t age = random.Chance(0.2) ? random.Below(20) % round : 0;
        message = &sent[(i + link + 1) % kAgents][age];
        if (!at_once) agents[i].Receive(link, message->view());
      }
      if (at_once) agents[i].Receive(arrivals);
    }
  }
  return history;
}

class Arrivals : public testing::TestWithParam<
                     std::tuple<Algorithm, MembershipMode, size_t>> {};

TEST_P(Arrivals, HaveTheEffectOfEachInTurn) {
  const auto [algorithm, membership, dimension] = GetParam();
  const Protocol protocol{.algorithm = algorithm, .membership = membership};
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    const auto in_turn = History(protocol, dimension, seed, false);
    const auto at_once = History(protocol, dimension, seed, true);
    for (size_t step = 0; step < in_turn.size(); ++step) {
      ASSERT_EQ(at_once[step], in_turn[step])
          << "seed " << seed << ", step " << step;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    EveryProtocol, Arrivals,
    testing::Combine(testing::Values(Algorithm::kPlain, Algorithm::kRobust,
                                     Algorithm::kConvergent),
                     testing::Values(MembershipMode::kFixed,
                                     MembershipMode::kHeal),
                     testing::Values(1, 2, 3, 9)));

TEST(StoredMessage, CanBeUsedAgainAfterAMove) {
  const std::vector<double> first(9, 1.0);
  const std::vector<double> second(9, 2.0);
  std::vector<StoredMessage> stored(2);
  stored[0].Assign({{}, {first, first}, {}});
  stored[1] = std::move(stored[0]);
  stored[0].Assign({{}, {second, second}, {}});
  EXPECT_EQ(stored[0].view().sums.low[8], 2);
  EXPECT_EQ(stored[1].view().sums.low[8], 1);
}

TEST(StoredMessage, WithHalvesOfDifferentLengthsFitsNoAgent) {
  const std::vector<double> three(3, 1.0);
  const std::vector<double> many(40, 0.0);
  StoredMessage stored({{}, {three, three}, {}});
  EXPECT_TRUE(stored.sums().Fits(3));
  stored.Assign({{}, {three, many}, {}});
  EXPECT_FALSE(stored.sums().Fits(3));
  EXPECT_TRUE(stored.view().sums.high.empty());
}

}  // namespace
}  // namespace pushsum
