// Hands each of a member's pushes to its link, in the transport's encoding.

#ifndef PUSHSUM_AGENTD_OUTBOX_H_
#define PUSHSUM_AGENTD_OUTBOX_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "core/cycle/push.h"
#include "net/push/codec.h"
#include "net/push/transport.h"
#include "net/push/udp/codec.h"

namespace pushsum::agentd {

class Outbox {
 public:
  // Links whose routes are unchanged stay open, and the others close.
  void Connect(const std::vector<net::Route>& routes,
               net::Transport& transport);

  void Send(const Outgoing& outgoing);

  // Whether there are links, and none of them can take a push yet.
  bool congested() const;

  uint64_t pushes_sent() const { return pushes_sent_; }

 private:
  struct Link {
    net::Route route;
    uint64_t recipient_key;
    Block envelope;
    std::unique_ptr<net::Sender> sender;
  };

  std::vector<Link> links_;
  net::PushEncoder for_grpc_;
  net::DatagramEncoder for_udp_;
  uint64_t pushes_sent_ = 0;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_OUTBOX_H_
