#include "runtime/supervisor.h"

#include <systemd/sd-daemon.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "config/text/passing.h"

namespace pushsum {

void NotifyReady() { sd_notify(0, "READY=1"); }

void NotifyStopping() { sd_notify(0, "STOPPING=1"); }

void NotifyStatus(std::string line) {
  // A second line would be taken for another notification.
  std::ranges::replace(line, '\n', ' ');
  sd_notify(0, ("STATUS=" + line).c_str());
}

absl::Status ForSupervisor(const absl::Status& outcome) {
  if (outcome.ok() || std::getenv("NOTIFY_SOCKET") == nullptr) return outcome;
  NotifyStatus(std::string(outcome.message()));
  return config::MayPass(outcome) ? absl::UnavailableError(outcome.message())
                                  : outcome;
}

Watchdog::Watchdog() {
  uint64_t limit_microseconds = 0;
  if (sd_watchdog_enabled(0, &limit_microseconds) <= 0) return;
  // This leaves nearly all of the limit for one long piece of work.
  interval_ = std::chrono::microseconds(limit_microseconds / 10);
  due_ = Instant::min();
}

Instant Watchdog::Feed(Instant now) {
  if (now < due_) return due_;
  sd_notify(0, "WATCHDOG=1");
  return due_ = now + interval_;
}

}  // namespace pushsum
