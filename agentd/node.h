// A member on the network: its links, its rounds and its status.

#ifndef PUSHSUM_AGENTD_NODE_H_
#define PUSHSUM_AGENTD_NODE_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agentd/inbox.h"
#include "agentd/setup.h"
#include "core/member/member.h"
#include "net/push/codec.h"
#include "net/push/transport.h"
#include "net/status/member_status.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::agentd {

// Use on the loop alone.
class Node {
 public:
  explicit Node(net::Transport& transport) : transport_(transport) {}

  // Begins a new life. Links whose routes are unchanged stay open.
  void Begin(Setup setup);

  void Receive(const net::Caller& caller, std::string_view bytes);

  // The loop's step: runs the member if it is due.
  Instant Step(Instant now);

  // Closes the out-links, for good.
  void Disconnect() { out_links_.clear(); }

  v1::AgentStatus Status(bool with_evidence) const;

  Member& member() { return *member_; }
  const net::AgentNames& names() const { return names_; }
  uint64_t rounds_sent() const { return rounds_sent_; }

 private:
  struct OpenLink {
    OutLink link;
    uint64_t recipient_key;
    net::Bytes envelope;
    std::unique_ptr<net::Sender> sender;
    // The latest round, for as long as it may be waiting for the link.
    net::Bytes waiting_round;
  };

  void Connect(const std::vector<OutLink>& links);
  const Agent& agent() const { return member_->agent(); }
  Instant NextTick() const;
  void Tick(Instant now);
  void Send(const Push& push, const net::Bytes& body, OpenLink& out);
  void LogChanges();

  net::Transport& transport_;
  std::string cluster_;
  std::string task_line_;
  net::AgentNames names_;
  std::optional<Member> member_;
  std::optional<Inbox> inbox_;
  std::vector<OpenLink> out_links_;

  net::Refusals refusals_;
  net::PushEncoder encoder_;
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
