// One agent's round at d = 1,000,000 with three links in and out, beside a
// memcpy of the same bytes; and the kernel beside the plain functions.

#include <benchmark/benchmark.h>

#include <cstring>
#include <vector>

#include "core/agent.h"
#include "core/average.h"
#include "core/paper.h"
#include "net/push/codec.h"

namespace pushsum {
namespace {

constexpr size_t kDimension = 1'000'000;
constexpr size_t kLinks = 3;

// Takes three messages in, checks them, runs the round and serialises it.
void AgentRound(benchmark::State& state) {
  AgentOptions options;
  options.senders = {"a", "b", "c"};
  options.out_degree = kLinks;
  options.protocol.membership = MembershipMode::kFixed;
  options.lock_step = true;
  Agent agent(options, std::make_unique<Average>(std::vector(kDimension, 1.0)));
  std::vector<std::vector<double>> sums(2 * kLinks,
                                        std::vector(kDimension + 2, 0.0));
  net::PushEncoder encoder;
  uint64_t round = 0;
  while (state.KeepRunning()) {
    ++round;
    for (size_t link = 0; link < kLinks; ++link) {
      // New weight and a moving estimate, as while converging.
      std::vector<double>& high = sums[2 * link];
      high[0] = static_cast<double>(round * round);
      high[kDimension] = high[kDimension + 1] = static_cast<double>(round) / 3;
      const Message message{
          {.incarnation = 1, .round = round}, {high, sums[2 * link + 1]}, {}};
      if (agent.Receive(link, message) != Receipt::kApplied)
        state.SkipWithError("refused");
    }
    Push push;
    push.message = agent.Tick(Instant(0));
    benchmark::DoNotOptimize(encoder.EncodeBody(push));
  }
}
BENCHMARK(AgentRound)->MinTime(0.3);

// In arrays of d doubles, a round must read 3 messages (6), read and write 3
// rhos (12), read and write sigma (4), read the input (1), write z (1) and
// write one message (2). A memcpy of 13 arrays reads and writes those 26.
void CopyOfARound(benchmark::State& state) {
  const std::vector<double> from(13 * kDimension, 1.0);
  std::vector<double> to(from.size(), 2.0);
  while (state.KeepRunning()) {
    std::memcpy(to.data(), from.data(), from.size() * sizeof(double));
    benchmark::ClobberMemory();
  }
}
BENCHMARK(CopyOfARound)->MinTime(0.3);

// A round's arithmetic at the smallest size, an average of one number, with 12
// links: by the kernel if the argument is 1, or else by core/paper.h.
void Arithmetic(benchmark::State& state) {
  constexpr size_t kDegree = 12;
  constexpr double kShare = 1.0 / (kDegree + 1);
  const std::vector<double> y(kLanes, 1.0);
  const std::vector<double> rho(2 * kLanes * kDegree, 1.0);
  std::vector<double> sigma(2 * kLanes);
  std::vector<double> z(kLanes);
  Ledger ledger{kLanes, y.data(), rho.data(), kDegree, sigma.data(), kDegree};
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(ledger);
    if (state.range(0) == 1) {
      Settle(ledger, kShare, kShare + kShare * kShare, z.data());
    } else {
      for (size_t c = 0; c < 3; ++c) {
        z[c] = paper::EndConvergentRoundAndGiveShare({ledger, c}, kShare);
      }
    }
    benchmark::DoNotOptimize(z.data());
  }
}
BENCHMARK(Arithmetic)->Arg(1)->Arg(0)->MinTime(0.1);

}  // namespace
}  // namespace pushsum
