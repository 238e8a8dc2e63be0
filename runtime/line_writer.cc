#include "runtime/line_writer.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <string_view>
#include <system_error>
#include <thread>
#include <utility>

#include "runtime/clock.h"

namespace pushsum {
namespace {

constexpr Duration kStuckAfter = std::chrono::seconds(1);
constexpr size_t kMostWaitingLines = 1024;

bool IsRegularFile(int descriptor) {
  struct stat about {};
  return fstat(descriptor, &about) == 0 && S_ISREG(about.st_mode);
}

// Whoever shares the descriptor may have made it non-blocking.
bool WriteWhole(int descriptor, std::string_view line) {
  while (!line.empty()) {
    const ssize_t written = write(descriptor, line.data(), line.size());
    if (written >= 0) {
      line.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd room = {descriptor, POLLOUT, 0};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace

LineWriter::LineWriter(int descriptor, Notice notice)
    : descriptor_(descriptor),
      notice_(std::move(notice)),
      may_block_(!IsRegularFile(descriptor)) {}

bool LineWriter::stuck() const {
  return writing_ && Now() - line_begun_ > kStuckAfter;
}

void LineWriter::Write(std::string line) {
  const MutexLock lock(mutex_);
  if (stuck() || waiting_.size() >= kMostWaitingLines) {
    ++dropped_;
    return;
  }
  waiting_.push_back(std::move(line));
  if (std::exchange(writing_, true)) return;
  line_begun_ = Instant::max();  // To wait for a processor is not to be stuck.
  if (may_block_) {
    writing_ = StartThread();
  } else {
    WriteWaiting();
  }
}

// Lines are rare, so the thread lasts only while there are some. It takes no
// signals, which belong to the main thread.
bool LineWriter::StartThread() {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  bool started = true;
  try {
    std::thread([this] {
      const MutexLock lock(mutex_);
      WriteWaiting();
    }).detach();
  } catch (const std::system_error&) {
    started = false;  // The next line tries again.
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return started;
}

void LineWriter::WriteWaiting() {
  while (!waiting_.empty()) {
    const std::string line = std::move(waiting_.front());
    waiting_.pop_front();
    line_begun_ = Now();
    mutex_.unlock();
    const bool written = WriteWhole(descriptor_, line);
    mutex_.lock();
    if (!written) {
      ++dropped_;
    } else if (waiting_.empty() && dropped_ > noticed_) {
      waiting_.push_back(notice_(dropped_ - noticed_));
      noticed_ = dropped_;
    }
  }
  writing_ = false;
  changed_.notify_all();
}

void LineWriter::Flush() {
  const MutexLock lock(mutex_);
  while (writing_ && !stuck()) changed_.wait_for(mutex_, kStuckAfter / 10);
}

uint64_t LineWriter::dropped() const {
  const MutexLock lock(mutex_);
  return dropped_;
}

}  // namespace pushsum
