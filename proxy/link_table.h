// The proxy's links: their faults, their counts and the messages that they hold
// back. It has no socket and no clock.

#ifndef PUSHSUM_PROXY_LINK_TABLE_H_
#define PUSHSUM_PROXY_LINK_TABLE_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "core/faults.h"
#include "net/push/transport.h"
#include "pushsum/v1/control.pb.h"

namespace pushsum::proxy {

// As pushsum.v1.ProxyLink explains them.
struct LinkCounts {
  uint64_t offered = 0;
  uint64_t duplicated = 0;
  uint64_t dropped = 0;
  uint64_t overflowed = 0;
  uint64_t held = 0;
  uint64_t forwarded = 0;
};

struct ProxiedLink {
  // A change that `fault set --for` will undo.
  struct Passing {
    Faults change;
    std::optional<bool> cut;
    Instant until;
  };

  ProxiedLink(const std::string& from, std::string to, FaultyLink randomness)
      : sender(from),
        recipient(std::move(to)),
        sender_certificate(net::Identity::Agent(from).CertificateName()),
        random(randomness) {}

  // Works out `faults` and `cut`.
  void Update();
  // Cuts or mends the link permanently, overriding any temporary change.
  void SetCut(bool to);

  std::string sender;
  std::string recipient;
  std::string sender_certificate;
  Faults configured;  // As the cluster file has them.
  Faults lasting;     // As they are once every passing change is undone.
  bool lasting_cut = false;
  std::vector<Passing> passing;  // In the order in which they were made.
  Faults faults;                 // As they are now.
  bool cut = false;
  Instant busy_until{};  // Under a bandwidth, when all that waits has passed.
  FaultyLink random;
  LinkCounts counts;
  std::optional<net::Route> route;
  std::unique_ptr<net::Sender> out;
};

class LinkTable {
 public:
  // Sets the links to those of the cluster. A link that was already there keeps
  // its counts. It also keeps the faults that were set while running, unless
  // the file has new faults for it.
  void Configure(const config::Cluster& cluster, net::Transport& transport);

  ProxiedLink* Find(const std::string& sender, const std::string& recipient);
  // By net::LinkId, where the cluster is on UDP.
  ProxiedLink* Find(uint64_t id);

  // Drops, forwards or holds back the message of a round, or the datagram with
  // that counter.
  void Offer(ProxiedLink& link, uint64_t round, const Block& message,
             Instant now);

  // Forwards what has waited long enough and undoes the changes that have had
  // their time. Says when there will be more to do.
  Instant Release(Instant now);

  absl::Status SetFaults(const v1::SetFaultsRequest& request, Instant now);
  absl::Status ClearFaults(const v1::LinkChoice& choice);
  absl::Status Partition(const v1::PartitionRequest& request);
  void Heal();

  v1::ProxyStatus Status() const;

 private:
  struct Held {
    ProxiedLink* link;
    Block message;
  };

  // The id as the cluster file spells it.
  absl::StatusOr<std::string> KnownId(const std::string& id) const;
  absl::StatusOr<std::vector<ProxiedLink*>> Choose(
      const std::string& sender, const std::string& recipient);
  void Undo(Instant now);
  static void Pass(ProxiedLink& link, const Block& message);

  std::vector<std::string> ids_;
  std::vector<std::shared_ptr<ProxiedLink>> links_;  // In the file's order.
  std::map<std::pair<std::string_view, std::string_view>,
           std::shared_ptr<ProxiedLink>>
      by_ends_;
  std::map<uint64_t, ProxiedLink*> by_id_;
  Instant next_undo_ = Instant::max();
  std::multimap<Instant, Held> held_;
  size_t held_bytes_ = 0;
};

}  // namespace pushsum::proxy

#endif  // PUSHSUM_PROXY_LINK_TABLE_H_
