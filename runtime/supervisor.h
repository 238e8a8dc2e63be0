// What a daemon tells systemd, by the protocol of sd_notify(3). Where nothing
// listens for that, as when a daemon is started by hand, none of this has any
// effect.

#ifndef PUSHSUM_RUNTIME_SUPERVISOR_H_
#define PUSHSUM_RUNTIME_SUPERVISOR_H_

#include <string>

#include "absl/status/status.h"
#include "core/time.h"

namespace pushsum {

// Call once the daemon listens. It need not have heard from any other.
void NotifyReady();

void NotifyStopping();

// Sets the line that `systemctl status` shows. An empty one removes it.
void NotifyStatus(std::string line);

// Takes what a daemon ends with, and returns what it should exit with. systemd
// does not start a daemon again after exit status 2, so under systemd an error
// that may pass (config/text/passing.h) becomes one with status 1.
absl::Status ForSupervisor(const absl::Status& outcome);

// systemd restarts a daemon that stops feeding its watchdog. Feed it from the
// thread that does the daemon's work, so that it is this thread that is
// watched.
class Watchdog {
 public:
  Watchdog();

  // Costs a comparison unless a feed is due. Returns when the next one is.
  Instant Feed(Instant now);

 private:
  Duration interval_{};
  Instant due_ = Instant::max();
};

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_SUPERVISOR_H_
