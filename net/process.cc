#include "net/process.h"

#include <malloc.h>
#include <sys/resource.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>

namespace pushsum::net {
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
  if (std::getenv(kHoldVariable) == nullptr) return;
  while (std::getchar() != EOF) {
  }
}

void RaiseFileLimit() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur =
      std::max(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 1 << 20));
  setrlimit(RLIMIT_NOFILE, &files);
}

void KeepFreedMemory() {
#ifdef __GLIBC__
  // The highest values that glibc would choose by itself.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

}  // namespace pushsum::net
