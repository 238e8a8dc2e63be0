// Four agents find their mean over a transport of our own: a pretend radio that
// carries frames of bytes one way round a ring, and loses three in ten.

#include <array>
#include <cstddef>
#include <cstdio>
#include <cstring>
#include <memory>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "core/agent.h"
#include "core/average.h"
#include "core/verdict.h"

namespace {

using Frame = std::vector<std::byte>;

// The stamp, then the high and the low parts of the sums, in this machine's
// byte order. With `MembershipMode::kHeal` the records would have to go too.
Frame Encode(const pushsum::Message& message) {
  Frame frame;
  for (const std::span<const std::byte> part :
       {std::as_bytes(std::span(&message.stamp, 1)),
        std::as_bytes(message.sums.high), std::as_bytes(message.sums.low)}) {
    frame.insert(frame.end(), part.begin(), part.end());
  }
  return frame;
}

// The agent itself refuses sums of the wrong size, and ignores repeats.
void Deliver(const Frame& frame, size_t link, pushsum::Agent& agent) {
  pushsum::Message message;
  constexpr size_t kHeader = sizeof message.stamp;
  if (frame.size() < kHeader + 2 * sizeof(double)) return;
  const size_t width = (frame.size() - kHeader) / (2 * sizeof(double));
  std::vector<double> sums(2 * width);
  std::memcpy(&message.stamp, frame.data(), kHeader);
  std::memcpy(sums.data(), frame.data() + kHeader,
              sums.size() * sizeof(double));
  message.sums = {std::span(sums).first(width), std::span(sums).last(width)};
  agent.Receive(link, message);
}

std::unique_ptr<pushsum::Agent> MakeAgent(const std::vector<std::string>& ids,
                                          size_t index, double input) {
  pushsum::AgentOptions options;
  options.id = ids[index];
  options.senders = {ids[(index + ids.size() - 1) % ids.size()]};
  options.out_degree = 1;
  options.cluster_size = ids.size();
  options.protocol.membership = pushsum::MembershipMode::kFixed;
  return std::make_unique<pushsum::Agent>(
      options, std::make_unique<pushsum::Average>(std::vector{input}));
}

}  // namespace

int main() {
  const std::vector<std::string> ids = {"north", "east", "south", "west"};
  const std::array inputs = {21.5, 23.0, 19.0, 12.5};
  std::vector<std::unique_ptr<pushsum::Agent>> agents(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) {
    agents[i] = MakeAgent(ids, i, inputs[i]);
  }

  std::mt19937 random(7);
  std::bernoulli_distribution lost(0.3);
  for (pushsum::Instant now{}; now < std::chrono::minutes(1);
       now += std::chrono::milliseconds(1)) {
    for (size_t i = 0; i < agents.size(); ++i) {
      if (now < agents[i]->next_tick()) continue;
      const Frame frame = Encode(agents[i]->Tick(now));
      if (!lost(random)) Deliver(frame, 0, *agents[(i + 1) % agents.size()]);
    }

    // The agents need no judge, but we would like to know when to stop.
    std::vector<pushsum::Report> reports;
    reports.reserve(agents.size());
    for (const auto& agent : agents) reports.push_back(agent->MakeReport());
    if (pushsum::Judge(ids, reports, reports).state ==
        pushsum::State::kConverged) {
      for (const pushsum::Report& report : reports) {
        std::printf("%s %.12g\n", report.id.c_str(), report.estimate[0]);
      }
      return 0;
    }
  }
  std::fputs("not converged\n", stderr);
  return 1;
}
