// Finds out why TLS with a peer fails. gRPC reports "handshake failed" and no
// more, so this repeats the handshake with OpenSSL, sends nothing, and judges
// the certificate that the peer showed. It only explains; gRPC decides.

#ifndef PUSHSUM_NET_TLS_CERTIFICATE_PROBE_H_
#define PUSHSUM_NET_TLS_CERTIFICATE_PROBE_H_

#include <future>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "core/time.h"
#include "net/tls/certificate_folder.h"
#include "runtime/mutex.h"

namespace pushsum::net {

// Thread-safe. Its destructor waits for a probe that is under way.
class Prober {
 public:
  // A program without TLS has no credentials.
  explicit Prober(std::optional<Credentials> own) : own_(std::move(own)) {}

  // As Security::Diagnose. Without `wait`, one probe runs at a time and each
  // peer gets one every few seconds.
  std::string Diagnose(const std::string& address, const Identity& peer,
                       bool wait);

  // The agent that the certificate at this address claims to be.
  std::optional<Identity> AgentAt(const std::string& address) const;

 private:
  struct Finding {
    std::string text;
    Instant asked{};
  };

  std::future<std::string> Begin(const std::string& address,
                                 const Identity& peer) const;

  const std::optional<Credentials> own_;
  Mutex mutex_;
  std::map<std::string, Finding> findings_
      ABSL_GUARDED_BY(mutex_);  // By peer and address.
  std::string running_for_ ABSL_GUARDED_BY(mutex_);
  std::future<std::string> running_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_CERTIFICATE_PROBE_H_
