// Prints the seconds until every agent has a proved answer within 1e-9 of a
// mean, or "inf" if that takes over LIMIT seconds. An agent of version 0.1
// proves nothing, so its estimate counts instead.
//
// Usage: bench-latency await LIMIT MEAN ADDRESS...
//        bench-latency change LIMIT DIMENSION VALUE ADDRESS...
//        bench-latency follow LIMIT DIMENSION VALUE ADDRESS...
//
// The last two first change the first agent's input to VALUE, in all
// coordinates. Every other input must be 1. `follow` has the answers sent to it
// where the others keep asking, which is finer but needs version 0.2.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <list>
#include <string>
#include <thread>
#include <vector>

#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum {
namespace {

using Agents = std::vector<std::unique_ptr<v1::Agent::Stub>>;

Agents DialAll(const std::vector<std::string>& addresses) {
  Agents agents;
  for (const std::string& address : addresses) {
    agents.push_back(
        v1::Agent::NewStub(net::Dial({address, net::Identity::Agent("")}, {})));
  }
  return agents;
}

v1::AgentStatus Ask(v1::Agent::Stub& agent) {
  grpc::ClientContext context;
  v1::StatusRequest request;
  request.set_max_coordinates(1);
  v1::AgentStatus status;
  if (!agent.GetStatus(&context, request, &status).ok()) std::exit(1);
  return status;
}

void AwaitRest(const Agents& agents) {
  for (const auto& agent : agents) {
    for (v1::AgentStatus status = Ask(*agent);
         !status.at_rest() || status.state() == v1::STATE_CONVERGING;
         status = Ask(*agent)) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
}

double AwaitMean(const Agents& agents, double mean, Instant start,
                 double limit) {
  const auto has_it = [&](const auto& agent) {
    const v1::AgentStatus status = Ask(*agent);
    const auto& values = status.state() == v1::STATE_UNSPECIFIED
                             ? status.estimate()
                             : status.answer().values();
    return !values.empty() && std::abs(values[0] / mean - 1) <= 1e-9;
  };
  // Asking slows the agents, so ask one at a time, and pause for a twentieth of
  // the time so far, up to 20 ms.
  while (!std::ranges::all_of(agents, has_it)) {
    if (Seconds(Now() - start) > limit) return INFINITY;
    std::this_thread::sleep_for(std::min<Duration>(
        (Now() - start) / 20, std::chrono::milliseconds(20)));
  }
  return Seconds(Now() - start);
}

// Follows one agent's answers.
class Watcher {
 public:
  Watcher(v1::Agent::Stub& agent, double limit) {
    v1::AnswerRequest request;
    request.set_max_coordinates(1);
    context_.set_deadline(After(
        std::chrono::ceil<Duration>(std::chrono::duration<double>(limit + 1))));
    stream_ = agent.WatchAnswers(&context_, request);
    if (!stream_->Read(&answer_)) std::exit(1);
  }

  bool Await(double mean) {
    while (std::abs(answer_.values(0) / mean - 1) > 1e-9) {
      if (!stream_->Read(&answer_)) return false;
    }
    return true;
  }

 private:
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReader<v1::Answer>> stream_;
  v1::Answer answer_;
};

double AwaitMean(std::list<Watcher>& watchers, double mean, Instant start) {
  const bool came = std::ranges::all_of(
      watchers, [&](Watcher& watcher) { return watcher.Await(mean); });
  return came ? Seconds(Now() - start) : INFINITY;
}

double TimeAChange(const Agents& agents, int dimension, double value,
                   double limit, bool follow) {
  AwaitRest(agents);
  std::list<Watcher> watchers;
  for (size_t i = 0; follow && i < agents.size(); ++i)
    watchers.emplace_back(*agents[i], limit);
  v1::Input input;
  input.mutable_values()->Resize(dimension, value);
  const double mean = 1 + (value - 1) / static_cast<double>(agents.size());

  const Instant start = Now();
  grpc::ClientContext context;
  v1::InputsTaken taken;
  if (!agents[0]->SetInput(&context, input, &taken).ok()) std::exit(1);
  const double seconds = follow ? AwaitMean(watchers, mean, start)
                                : AwaitMean(agents, mean, start, limit);
  // A cluster that is still busy would disturb whatever is measured next.
  if (std::isfinite(seconds)) AwaitRest(agents);
  return seconds;
}

}  // namespace
}  // namespace pushsum

int main(int argc, char** argv) {
  const std::string mode = argc > 1 ? argv[1] : "";
  const bool change = mode != "await";
  const int first_address = change ? 5 : 4;
  if (argc <= first_address) return 2;
  const auto agents = pushsum::DialAll({argv + first_address, argv + argc});
  const double limit = std::stod(argv[2]);
  std::printf("%f\n", change ? pushsum::TimeAChange(agents, std::stoi(argv[3]),
                                                    std::stod(argv[4]), limit,
                                                    mode == "follow")
                             : pushsum::AwaitMean(agents, std::stod(argv[3]),
                                                  pushsum::Now(), limit));
}
