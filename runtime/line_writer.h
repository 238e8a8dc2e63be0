// Writes lines to a descriptor without ever waiting for its reader.

#ifndef PUSHSUM_RUNTIME_LINE_WRITER_H_
#define PUSHSUM_RUNTIME_LINE_WRITER_H_

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <string>

#include "core/time.h"
#include "runtime/mutex.h"

namespace pushsum {

// A file is written at once. A pipe, a socket or a terminal can block, so its
// lines go through a thread. Once that has been stuck for a second, or is far
// behind, further lines are dropped and counted.
//
// Thread-safe. Never destroy one, since its thread may be stuck for ever.
class LineWriter {
 public:
  // Makes the line that owns up to so many dropped ones, once writing works.
  using Notice = std::function<std::string(uint64_t dropped)>;

  LineWriter(int descriptor, Notice notice);

  // The line includes its newline.
  void Write(std::string line);

  // Waits until all is written, or the thread is stuck.
  void Flush();

  uint64_t dropped() const;

 private:
  bool stuck() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool StartThread() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void WriteWaiting() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const int descriptor_;
  const Notice notice_;
  const bool may_block_;

  mutable Mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<std::string> waiting_ ABSL_GUARDED_BY(mutex_);
  bool writing_ ABSL_GUARDED_BY(mutex_) = false;
  Instant line_begun_ ABSL_GUARDED_BY(mutex_){};
  uint64_t dropped_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t noticed_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_LINE_WRITER_H_
