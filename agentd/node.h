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
#include "net/push/transport.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::agentd {

// Use on the loop alone.
class Node {
 public:
  explicit Node(net::Transport& transport) : transport_(transport) {}

  // Begins a new life. Links whose routes are unchanged stay open.
  void Begin(Setup setup);

  void Receive(const net::Caller& caller, std::string_view bytes);

  // The loop's step: runs a round if one is due.
  Instant Step(Instant now);

  // Closes the out-links, for good.
  void Disconnect() { out_links_.clear(); }

  v1::AgentStatus Status(bool with_evidence) const;

  Agent& agent() { return *agent_; }
  uint64_t rounds_sent() const { return rounds_sent_; }

 private:
  struct OpenLink {
    OutLink link;
    net::Bytes envelope;
    std::unique_ptr<net::Sender> sender;
  };

  void Connect(const std::vector<OutLink>& links);
  Instant NextRound() const;
  void RunRound(Instant now);
  void LogChanges();
  std::vector<std::string> Missing() const;

  net::Transport& transport_;
  std::string cluster_;
  std::string task_line_;
  std::vector<std::string> ids_;
  std::optional<Agent> agent_;
  std::optional<Inbox> inbox_;
  std::vector<OpenLink> out_links_;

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
