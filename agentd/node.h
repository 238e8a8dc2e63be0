// A core agent on the network: its links, its rounds and its status.

#ifndef PUSHSUM_AGENTD_NODE_H_
#define PUSHSUM_AGENTD_NODE_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agentd/inbox.h"
#include "agentd/setup.h"
#include "core/agent.h"
#include "net/push/codec.h"
#include "net/push/grpc/sender.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::agentd {

// Use on the loop alone.
class Node {
 public:
  Node(Loop& loop, net::Security security)
      : loop_(loop), security_(std::move(security)) {}

  // Begins a new life. Streams to unchanged destinations stay open.
  void Begin(Setup setup);

  void Receive(const net::Caller& caller, grpc::ByteBuffer& bytes);

  // The loop's step: runs a round if one is due.
  Instant Step(Instant now);

  // Closes the out-links, for good.
  void Disconnect() { outs_.clear(); }

  v1::AgentStatus Status(bool with_evidence) const;

  Agent& agent() { return *agent_; }
  uint64_t rounds_sent() const { return rounds_sent_; }

 private:
  struct Out {
    std::string recipient;
    grpc::Slice envelope;
    std::unique_ptr<net::PushSender> sender;
  };

  void Connect(const std::vector<OutLink>& links);
  Instant NextRound() const;
  void RunRound(Instant now);
  void LogChanges();
  std::vector<std::string> Missing() const;

  Loop& loop_;
  net::Security security_;
  std::string cluster_;
  std::string task_line_;
  std::vector<std::string> ids_;
  std::optional<Agent> agent_;
  std::optional<Inbox> inbox_;
  std::vector<Out> outs_;

  net::Refusals refusals_;
  net::RoundEncoder encoder_;
  v1::PushMessage incoming_;  // Kept for its memory.
  Instant last_round_{};
  bool caught_up_ = false;
  uint64_t rounds_sent_ = 0;
  uint64_t pushes_sent_ = 0;
  uint64_t pushes_applied_ = 0;
  std::optional<uint64_t> logged_epoch_;
  std::vector<bool> logged_silent_;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_NODE_H_
