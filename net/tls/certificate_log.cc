#include "net/tls/certificate_log.h"

#include <array>
#include <atomic>

#include "absl/strings/match.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::net {
namespace {

std::atomic<bool> watching_handshakes = false;

}  // namespace

void WatchFailedHandshakes() { watching_handshakes = true; }

void LogFailedHandshake(const char* line) {
  struct Cause {
    const char* sign;
    const char* words;
    std::atomic<Instant> next_log{};
  };
  static std::array<Cause, 3> causes = {
      {{"certificate verify failed",
        "its certificate has expired, is not valid yet, or is from another CA"},
       {"did not return a certificate", "it showed no certificate"},
       {"wrong version number", "it does not use TLS; give it --tls DIR"}}};
  if (!watching_handshakes) return;
  for (Cause& cause : causes) {
    if (!absl::StrContains(line, cause.sign) || Now() < cause.next_log.load()) {
      continue;
    }
    cause.next_log = Now() + std::chrono::minutes(1);
    Log(Level::kWarning, "handshake", "TLS with a peer failed: ", cause.words);
  }
}

}  // namespace pushsum::net
