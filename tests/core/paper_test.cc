// The daemon's agent against the functions of core/paper.h, bit for bit, and
// those against the paper's recurrences as they are printed.

#include "core/paper.h"

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <cmath>

#include "core/agent.h"
#include "core/average.h"
#include "core/optimize/distance_cost.h"
#include "core/optimize/dual_averaging.h"
#include "core/topologies.h"

namespace pushsum {
namespace {

constexpr double kPaperStep = 0.7;  // A.
constexpr double kPaperBox = 0.5;   // X is [-0.5, 0.5] in each coordinate.

// One coordinate of one agent, in the functions of core/paper.h and as printed.
struct PaperNumber {
  double y = 0;
  double z = y;
  std::array<double, 2> sigma{};
  std::vector<double> rho = {};
  long double printed_z = y;
  long double printed_sigma = 0;
  std::vector<long double> printed_rho = {};
  long double printed_arrivals = 0;  // The sum of rho[t] - rho[t-1].
};

// An agent of the paper, beside the real one that must equal it.
class Twin {
 public:
  Twin(int algorithm, const std::vector<double>& input, size_t in, size_t out)
      : algorithm_(algorithm),
        share_(1.0 / (out + 1)),
        in_(in),
        out_(out),
        cost_(input),
        x_(input.size()),
        agent_(Options(), MakeTask(input)) {
    for (double y : input) numbers_.push_back({algorithm == 4 ? 0 : y});
    numbers_.push_back({1});  // The weight.
    for (PaperNumber& n : numbers_) {
      n.rho.resize(2 * in);
      n.printed_rho.resize(in);
    }
  }

  void Receive(size_t j, const Twin& sender) {
    agent_.Receive(j, sender.sent_.view());
    for (size_t c = 0; c < numbers_.size(); ++c) {
      PaperNumber& n = numbers_[c];
      const PaperNumber& sent = sender.numbers_[c];
      std::ranges::copy(sent.sigma, &n.rho[2 * j]);
      n.printed_arrivals += sent.printed_sigma - n.printed_rho[j];
      if (algorithm_ != 1) n.printed_rho[j] = sent.printed_sigma;
    }
  }

  // Ends round t, unless t is 0, and begins the next.
  void Tick(int t) {
    sent_.Assign(agent_.Tick(Instant(0)));
    if (t > 0) {
      for (PaperNumber& n : numbers_) EndRound(n);
      if (algorithm_ == 4) Descend(t);
    }
    for (PaperNumber& n : numbers_) {
      if (algorithm_ != 3 || t == 0) {
        paper::GiveShare({LedgerOf(n), 0}, n.z, share_);
      }
      n.printed_sigma += n.printed_z / (out_ + 1);
    }
  }

  void Compare() const {
    const auto bits = [](double x) { return std::bit_cast<uint64_t>(x); };
    const PushSum& mass = agent_.mass();
    for (size_t c = 0; c < numbers_.size(); ++c) {
      const PaperNumber& n = numbers_[c];
      const size_t at = c < x_.size() ? c : mass.width();
      ASSERT_EQ(bits(mass.z(at)), bits(n.z)) << "coordinate " << c;
      ASSERT_EQ(bits(mass.sums().high[at]), bits(n.sigma[0]));
      ASSERT_EQ(bits(mass.sums().low[at]), bits(n.sigma[1]));
      ASSERT_NEAR(n.z, n.printed_z, 1e-13);
    }
    if (algorithm_ == 4) {
      ASSERT_EQ(agent_.MakeReport().readout.iterate, x_);
    }
  }

 private:
  AgentOptions Options() const {
    AgentOptions options;
    options.senders.resize(in_);
    options.out_degree = out_;
    options.protocol = {static_cast<Algorithm>(std::min(algorithm_, 3) - 1),
                        MembershipMode::kFixed};
    options.lock_step = true;
    return options;
  }

  std::unique_ptr<Task> MakeTask(const std::vector<double>& input) const {
    if (algorithm_ != 4) return std::make_unique<Average>(input);
    OptimizerOptions options;
    options.dimension = input.size();
    options.regularizer.set.kind = FeasibleSet::Kind::kBox;
    options.regularizer.set.low = -kPaperBox;
    options.regularizer.set.high = kPaperBox;
    options.step = kPaperStep;
    return std::make_unique<DualAveraging>(
        std::make_shared<DistanceCost>(input), options);
  }

  Ledger LedgerOf(PaperNumber& n) const {
    return {1, &n.y, n.rho.data(), in_, n.sigma.data(), 1.0 * out_};
  }

  void EndRound(PaperNumber& n) const {
    const Ledger ledger = LedgerOf(n);
    const paper::Coordinate i{ledger, 0};
    n.printed_z =
        n.printed_z / (out_ + 1) + std::exchange(n.printed_arrivals, 0);
    if (algorithm_ == 1) {
      n.z = paper::EndPlainRound(i, n.z, share_);
      std::ranges::fill(n.rho, 0);
      n.sigma = {};
      n.printed_sigma = 0;
    } else if (algorithm_ == 2) {
      n.z = paper::EndRobustRound(i);
    } else {
      n.z = algorithm_ == 3 ? paper::EndConvergentRoundAndGiveShare(i, share_)
                            : paper::EndConvergentRound(i, share_);
      n.printed_z /= out_ + 1;
      n.printed_sigma += n.printed_z;
    }
  }

  // The last three lines of Algorithm 4. What is added to z is added to y too.
  void Descend(int t) {
    std::vector<double> g(x_.size());
    ASSERT_TRUE(cost_.Evaluate(x_, g).ok());
    const double alpha = t == 1 ? kPaperStep : kPaperStep / std::sqrt(t - 1);
    for (size_t c = 0; c < g.size(); ++c) {
      PaperNumber& n = numbers_[c];
      n.z += (n.y + g[c]) - n.y;
      n.y += g[c];
      n.printed_z += g[c];
      x_[c] =
          std::clamp(-alpha * (n.z / numbers_.back().z), -kPaperBox, kPaperBox);
    }
  }

  int algorithm_;
  double share_;
  size_t in_;
  size_t out_;
  DistanceCost cost_;
  std::vector<double> x_;
  std::vector<PaperNumber> numbers_;
  Agent agent_;
  StoredMessage sent_;
};

class PaperAlgorithm : public testing::TestWithParam<int> {};

TEST_P(PaperAlgorithm, IsWhatTheAgentComputesUnderLoss) {
  uint64_t seed = 0;
  for (const size_t dimension : {1, 1, 1, 2, 2, 3, 6, 7, 33}) {
    Random random(++seed);
    const uint32_t agents = 2 + random.Below(6);
    const std::vector<Link> links = RandomLinks(agents, 1 + seed % 3, seed);
    const Adjacency senders = Adjacency::In(agents, links);
    std::vector<std::unique_ptr<Twin>> twins;
    for (uint32_t i = 0; i < agents; ++i) {
      std::vector<double> input(dimension);
      for (double& y : input) y = 2 * random.Uniform() - 1;
      twins.push_back(
          std::make_unique<Twin>(GetParam(), input, senders[i].size(),
                                 std::ranges::count(links, i, &Link::from)));
    }
    for (int t = 0; t < 60; ++t) {
      for (const auto& twin : twins) {
        twin->Tick(t);
        if (t == 0) continue;
        ASSERT_NO_FATAL_FAILURE(twin->Compare()) << seed << ", round " << t;
      }
      for (uint32_t i = 0; i < agents; ++i) {
        for (size_t j = 0; j < senders[i].size(); ++j) {
          // Every third round delivers, which keeps weights above the floor.
          if (t % 3 != 0 && random.Chance(0.5)) continue;
          twins[i]->Receive(j, *twins[senders[i][j]]);
        }
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Number, PaperAlgorithm, testing::Values(1, 2, 3, 4),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace pushsum
