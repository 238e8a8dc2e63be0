#include "runtime/process.h"

#include <malloc.h>
#include <poll.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/signalfd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>

#include "absl/strings/numbers.h"
#include "runtime/files.h"

namespace pushsum {
namespace {

sigset_t HeldSignals() {
  sigset_t held;
  sigemptyset(&held);
  for (int signal : {SIGINT, SIGTERM, SIGHUP, SIGCHLD})
    sigaddset(&held, signal);
  return held;
}

}  // namespace

void HoldSignals() {
  const sigset_t held = HeldSignals();
  pthread_sigmask(SIG_BLOCK, &held, nullptr);
  // Both then show up as a failed write.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

int WaitForSignal(Duration timeout) {
  const sigset_t held = HeldSignals();
  const timespec wait = {timeout.count() / 1'000'000,
                         timeout.count() % 1'000'000 * 1000};
  return std::max(sigtimedwait(&held, nullptr, &wait), 0);
}

void AwaitStartSignal() {
  const char* variable = std::getenv(kHoldVariable);
  int hold = -1;
  if (variable == nullptr || !absl::SimpleAtoi(variable, &hold)) return;
  sigset_t stops = HeldSignals();
  sigdelset(&stops, SIGHUP);
  sigdelset(&stops, SIGCHLD);
  // Never read, so the signal stays for WaitForSignal.
  const Descriptor stop(signalfd(-1, &stops, SFD_CLOEXEC));
  std::array<pollfd, 2> either = {{{hold, POLLIN, 0}, {stop.get(), POLLIN, 0}}};
  while (poll(either.data(), either.size(), -1) < 0 && errno == EINTR) {
  }
}

void RaiseFileLimit() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur =
      std::max(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 1 << 20));
  setrlimit(RLIMIT_NOFILE, &files);
}

void ScheduleAsBatch() {
  const sched_param no_priority{};
  sched_setscheduler(0, SCHED_BATCH, &no_priority);
}

void KeepFreedMemory() {
#ifdef __GLIBC__
  // The highest values that glibc would choose by itself.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  // So that the loop can use what the start-up freed.
  mallopt(M_ARENA_MAX, 1);
#endif
}

}  // namespace pushsum
