// The calls of Agent.Average.

#ifndef PUSHSUM_AGENTD_AVERAGE_CALLS_H_
#define PUSHSUM_AGENTD_AVERAGE_CALLS_H_

#include <optional>
#include <vector>

#include "agentd/node.h"
#include "agentd/service.h"
#include "core/allreduce/array.h"
#include "net/tls/security.h"
#include "runtime/loop.h"

namespace pushsum::agentd {

// Passes clients' arrays to the node's allreduce, one at a time, and replies
// with the means. Use it on the loop alone.
class AverageCalls {
 public:
  // Make it between the start of the server and that of the loop, and keep it
  // until the loop has gone.
  AverageCalls(AgentService& service, Node& node, const net::Security& security,
               Loop& loop);

  // Run it after each step of the node. It replies to the calls that can have a
  // reply, and says when the loop must step again.
  Instant Step(Instant now);

  // Ends every call, and refuses later ones.
  void Stop();

 private:
  class Call;

  AgentService& service_;
  Node& node_;
  const net::Security& security_;
  Loop& loop_;
  std::vector<Call*> calls_;
  // The call whose turn it is, from its request to its reply.
  Call* current_ = nullptr;
  // The array that was given last. A client that has not had its outcome sends
  // it again, and must not be counted twice.
  struct Given {
    allreduce::Array array;
    uint64_t id = 0;
    bool answered = false;
  };
  std::optional<Given> last_;
  bool stopping_ = false;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_AVERAGE_CALLS_H_
