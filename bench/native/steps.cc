// Runs steps of an allreduce on DIMENSION doubles, with a thread for each
// agent, and prints the seconds that each step takes at the first agent.
//
// Usage: bench-steps DIMENSION STEPS ADDRESS...

#include <cstdio>
#include <cstring>
#include <string>
#include <thread>
#include <vector>

#include "net/rpc/channel.h"
#include "pushsum/v1/control.grpc.pb.h"
#include "runtime/clock.h"
#include "runtime/process.h"

namespace pushsum {
namespace {

// Member k gives k in every coordinate.
void RunMember(const std::string& address, int member, int members,
               size_t dimension, int steps) {
  const auto agent =
      v1::Agent::NewStub(net::Dial({address, net::Identity::Agent("")}, {}));
  const std::vector<double> input(dimension, member);
  v1::AverageRequest request;
  request.add_shape(dimension);
  request.set_data(input.data(), dimension * sizeof(double));
  v1::AverageReply reply;
  grpc::ClientContext context;
  const auto stream = agent->Average(&context);
  Instant printed_at{};
  for (int step = 0; step < steps; ++step) {
    const Instant start = Now();
    if (!stream->Write(request) || !stream->Read(&reply)) std::_Exit(1);
    double last = 0;
    std::memcpy(&last, &reply.data()[(dimension - 1) * sizeof last],
                sizeof last);
    if (last != (members - 1) / 2.0) std::_Exit(1);
    if (member != 0) continue;
    std::printf("%.9f\n", Seconds(Now() - start));
    // A slow run may be stopped, and its steps so far should count.
    if (Seconds(Now() - printed_at) < 0.1) continue;
    std::fflush(stdout);
    printed_at = Now();
  }
}

}  // namespace
}  // namespace pushsum

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  pushsum::KeepFreedMemory();
  std::vector<std::jthread> members;
  members.reserve(argc - 3);
  for (int member = 0; member < argc - 3; ++member) {
    members.emplace_back(pushsum::RunMember, argv[3 + member], member, argc - 3,
                         std::stoul(argv[1]), std::stoi(argv[2]));
  }
}
