// Turns the datagrams that reach an agent into messages, or refuses them. It
// has no socket and no clock, and it never sends.

#ifndef PUSHSUM_NET_PUSH_UDP_READER_H_
#define PUSHSUM_NET_PUSH_UDP_READER_H_

#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/time.h"
#include "net/push/refusals.h"
#include "net/push/udp/cipher.h"
#include "net/push/udp/collector.h"
#include "net/push/udp/replay_window.h"

namespace pushsum::net {

class DatagramReader {
 public:
  // `link` is the sender's place among the senders.
  using Sink = std::function<void(size_t link, std::string_view message)>;

  struct InLink {
    std::string sender;
    std::string secret;  // Empty without TLS.

    bool operator==(const InLink&) const = default;
  };

  // The refusals must outlive the reader.
  DatagramReader(Refusals& refusals, size_t longest_message, Sink sink)
      : refusals_(refusals),
        longest_message_(longest_message),
        sink_(std::move(sink)) {}

  // `own` has no sender. A link that stays as it was keeps its memory.
  void Configure(const Envelope& own, const std::vector<InLink>& links);

  // `source` describes the address that it came from, for a refusal.
  void Take(std::string_view bytes, const std::function<std::string()>& source,
            Instant now);

  // The share of recent datagrams that did not arrive, over all links.
  double loss() const { return std::max(0.0, 1 - arrived_ / sent_); }

 private:
  struct KnownSession {
    Session session;
    std::optional<Cipher> cipher;
    ReplayWindow window;
  };

  struct Link {
    size_t index = 0;
    Envelope envelope;
    std::string secret;
    std::list<KnownSession> sessions;  // The last that was heard comes first.
    Instant heard_at{};
    std::optional<Collector> collector;
    std::string other_task;  // As the sender last introduced it.
  };

  void RefuseStranger(const Datagram& datagram, const std::string& source);
  bool Admit(Link& link, const Datagram& datagram, Instant now);
  void Deliver(Link& link, const Datagram& datagram);

  Refusals& refusals_;
  size_t longest_message_;
  Sink sink_;
  Envelope own_;
  uint32_t task_ = 0;
  std::map<uint64_t, Link> links_;
  std::map<uint64_t, Envelope> strangers_;  // Unproved, and only for warnings.
  std::string content_;
  double sent_ = 1;  // Both fade.
  double arrived_ = 1;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_UDP_READER_H_
