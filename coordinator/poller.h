// Asks every agent for its report, one wave at a time.

#ifndef PUSHSUM_COORDINATOR_POLLER_H_
#define PUSHSUM_COORDINATOR_POLLER_H_

#include <memory>
#include <set>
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
  // that is not `up` has the cause as its warning. Each is awaited for a few
  // times as long as it has lately taken. One that is later than that is not
  // awaited again until it answers, so a frozen agent slows one wave alone.
  std::vector<v1::AgentStatus> Wave();

 private:
  struct Target;
  struct Call;

  void AwaitNames();
  void Ask(const std::shared_ptr<Target>& target);
  void AwaitAnswers();
  bool FinishOne(Duration wait);
  void Finish(const std::unique_ptr<Call>& call);

  net::Security security_;
  std::string cluster_;
  std::vector<std::shared_ptr<Target>> targets_;
  grpc::CompletionQueue queue_;
  std::multiset<Instant> awaited_;  // When each call of this wave is due.
  bool names_awaited_ = false;
  size_t bytes_in_a_wave_ = 0;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_POLLER_H_
