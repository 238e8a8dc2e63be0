// Four agents find their mean over a transport of our own: a pretend radio that
// carries frames of bytes one way round a ring, and loses three in ten.

#include <array>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "core/agent.h"
#include "core/average.h"
#include "core/codec.h"
#include "core/verdict.h"

namespace {

// A frame that is not a message counts as lost. The agent itself refuses sums
// of the wrong size, and ignores repeats.
void Deliver(const std::string& frame, size_t link, pushsum::Agent& agent) {
  const auto message = pushsum::DecodeMessage(frame);
  if (message.ok()) agent.Receive(link, message->view());
}

std::unique_ptr<pushsum::Agent> MakeAgent(const std::vector<std::string>& ids,
                                          size_t index, double input) {
  pushsum::AgentOptions options;
  options.id = ids[index];
  options.senders = {ids[(index + ids.size() - 1) % ids.size()]};
  options.out_degree = 1;
  options.cluster_size = ids.size();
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
      const std::string frame = pushsum::EncodeMessage(agents[i]->Tick(now));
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
