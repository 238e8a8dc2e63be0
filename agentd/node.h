// A member on the network: its links, its rounds and its status.

#ifndef PUSHSUM_AGENTD_NODE_H_
#define PUSHSUM_AGENTD_NODE_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agentd/inbox.h"
#include "agentd/outbox.h"
#include "agentd/setup.h"
#include "core/allreduce/allreduce.h"
#include "core/member/member.h"
#include "net/push/udp/transport.h"
#include "net/status/member_status.h"
#include "pushsum/v1/status.pb.h"

namespace pushsum::agentd {

// Use on the loop alone.
class Node {
 public:
  // `streams` carries the pushes unless the cluster is on UDP.
  Node(Loop& loop, net::Transport& streams, size_t max_message_bytes);

  // Begins a new life. Links whose routes are unchanged stay open.
  void Begin(Setup setup);

  void Receive(const net::Caller& caller, std::string_view bytes);

  // The loop's step: runs the member if it is due.
  Instant Step(Instant now);

  // Closes the links, for good.
  void Disconnect();

  v1::AgentStatus Status(bool with_evidence) const;

  Member& member() { return *member_; }
  // The member's task if that is an allreduce, and otherwise null.
  allreduce::Allreduce* allreduce() { return allreduce_; }
  // The members whose arrays the allreduce waits for, if any has given one.
  std::vector<std::string> LateMembers() const;
  const net::AgentNames& names() const { return names_; }
  size_t longer_dimension_heard() const {
    return inbox_->longer_dimension_heard();
  }
  uint64_t rounds_sent() const { return rounds_sent_; }

 private:
  const Agent& agent() const { return member_->agent(); }
  Instant NextTick() const;
  Instant TickIfDue(Instant now);
  void Tick(Instant now);
  std::string StallWarning(size_t link) const;
  void LogChanges();

  Loop& loop_;
  net::Transport& streams_;
  std::string cluster_;
  std::string task_line_;
  net::AgentNames names_;
  std::optional<Member> member_;
  allreduce::Allreduce* allreduce_ = nullptr;
  std::optional<Inbox> inbox_;
  bool stalls_mean_loss_ = false;

  net::Refusals refusals_;
  net::DatagramReader reader_;
  std::optional<net::UdpTransport> udp_;
  Outbox outbox_;
  v1::PushMessage incoming_;  // Kept for its memory.
  Instant last_round_{};
  Instant step_due_ = Instant::max();
  bool caught_up_ = false;
  uint64_t rounds_sent_ = 0;
  uint64_t pushes_applied_ = 0;
  std::optional<uint64_t> logged_epoch_;
  std::vector<bool> logged_silent_;
  std::vector<bool> logged_stalling_;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_NODE_H_
