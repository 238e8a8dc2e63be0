// Asks every agent for its report, one wave at a time.

#ifndef PUSHSUM_COORDINATOR_POLLER_H_
#define PUSHSUM_COORDINATOR_POLLER_H_

#include <memory>
#include <string>
#include <vector>

#include "config/cluster.h"
#include "grpcpp/completion_queue.h"
#include "net/tls/security.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::coordinator {

// Agents do not know the coordinator, so it can come and go unnoticed. Use from
// one thread.
class Poller {
 public:
  explicit Poller(net::Security security);
  ~Poller();

  void Configure(const config::Cluster& cluster);

  // A status for each agent of the cluster, made after the call began. An agent
  // that is not `up` has the cause as its warning. One that timed out is not
  // waited for again until it answers, so a frozen agent slows one wave alone.
  std::vector<v1::AgentStatus> Wave();

 private:
  struct Target;
  struct Call;

  void Ask(const std::shared_ptr<Target>& target, bool awaited);
  void Finish(const std::unique_ptr<Call>& call);

  net::Security security_;
  std::string cluster_;
  std::vector<std::shared_ptr<Target>> targets_;
  grpc::CompletionQueue queue_;
  size_t awaited_ = 0;
  size_t bytes_in_a_wave_ = 0;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_POLLER_H_
