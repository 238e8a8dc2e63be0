// Decides which pushes reach the agent.

#ifndef PUSHSUM_AGENTD_INBOX_H_
#define PUSHSUM_AGENTD_INBOX_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/member/member.h"
#include "net/push/refusals.h"
#include "net/tls/security.h"
#include "pushsum/v1/push.pb.h"

namespace pushsum::agentd {

class Inbox {
 public:
  // Only where links run through the proxy may it speak for a sender. The
  // member and the refusals must outlive the inbox.
  Inbox(Member& member, std::string cluster, std::string task_line,
        bool through_proxy, net::Refusals& refusals);

  // Hands the push to the member, or refuses, logs and counts it. Returns
  // whether it held a new round of this epoch, or a new parcel.
  bool Deliver(const net::Caller& caller, v1::PushMessage& push, Instant now);

  // The same for a message that the reader of datagrams has admitted.
  bool Deliver(size_t link, std::string_view message, Instant now);

  // The dimension of a refused neighbour, where it is above the member's own.
  // Otherwise 0.
  size_t longer_dimension_heard() const { return longer_dimension_heard_; }

  // A sentence if two lives of the link's sender keep pushing, or nothing.
  std::string TwinWarning(size_t link, Instant now) const;

 private:
  // A run of pushes from another life than the one that the link follows.
  struct Strays {
    Instant first{};
    Instant last{};
    bool logged = false;
  };

  void NoteStray(size_t link, Instant now);

  struct Sender {
    size_t link;
    std::string certificate_name;
  };

  std::optional<size_t> Admit(const net::Caller& caller,
                              const v1::PushMessage& push);
  bool Apply(size_t link, const Push& push, Instant now);
  std::string ExplainSize(const Push& push) const;

  Member& member_;
  net::Envelope own_;
  std::optional<std::string> proxy_name_;
  absl::flat_hash_map<std::string, Sender> senders_;
  net::Refusals& refusals_;
  std::vector<RecordPtr> records_;
  absl::flat_hash_map<size_t, Strays> strays_;  // By link.
  size_t longer_dimension_heard_ = 0;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_INBOX_H_
