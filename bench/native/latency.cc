// Changes the first agent's input and prints the seconds until every agent is
// within 1e-9 of the new mean. Every input is 1 but the first, which is VALUE
// afterwards, in all coordinates.
//
// Usage: bench-latency DIMENSION VALUE ADDRESS...

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <thread>
#include <vector>

#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"

namespace pushsum {
namespace {

v1::AgentStatus Ask(v1::Agent::Stub& agent) {
  grpc::ClientContext context;
  v1::StatusRequest request;
  request.set_max_coordinates(1);
  v1::AgentStatus status;
  if (!agent.GetStatus(&context, request, &status).ok()) std::exit(1);
  return status;
}

double TimeAChange(int dimension, double value,
                   const std::vector<std::string>& addresses) {
  std::vector<std::unique_ptr<v1::Agent::Stub>> agents;
  for (const std::string& address : addresses) {
    agents.push_back(
        v1::Agent::NewStub(net::Dial({address, net::Identity::Agent("")}, {})));
    while (!Ask(*agents.back()).at_rest()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
  v1::Input input;
  input.mutable_values()->Resize(dimension, value);
  const double mean = 1 + (value - 1) / static_cast<double>(agents.size());
  const auto is_close = [&](const auto& agent) {
    return std::abs(Ask(*agent).estimate(0) / mean - 1) <= 1e-9;
  };

  const Instant start = Now();
  grpc::ClientContext context;
  v1::InputsTaken taken;
  if (!agents[0]->SetInput(&context, input, &taken).ok()) std::exit(1);
  // Asking slows the agents, so ask one at a time, and pause for a twentieth of
  // the time so far.
  while (!std::ranges::all_of(agents, is_close)) {
    std::this_thread::sleep_for(std::max((Now() - start) / 20, Duration(1000)));
  }
  return Seconds(Now() - start);
}

}  // namespace
}  // namespace pushsum

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  std::printf("%f\n",
              pushsum::TimeAChange(std::stoi(argv[1]), std::stod(argv[2]),
                                   {argv + 3, argv + argc}));
}
