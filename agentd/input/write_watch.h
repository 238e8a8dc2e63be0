// Knows whether some program is in the middle of writing a file.

#ifndef PUSHSUM_AGENTD_INPUT_WRITE_WATCH_H_
#define PUSHSUM_AGENTD_INPUT_WRITE_WATCH_H_

#include <optional>
#include <string>

#include "core/time.h"
#include "runtime/files.h"

namespace pushsum::agentd {

// It asks inotify about the file's folder. That sees nothing of writes through
// a memory map or from another machine, and may not be available at all, so a
// caller must do without it too.
class WriteWatch {
 public:
  // Takes in what has happened to the file at `path` since the last call.
  // Returns whether it was written to.
  bool Update(const std::string& path, Instant now);

  // When a program that has not closed the file yet first wrote to it.
  std::optional<Instant> writing_since() const { return writing_since_; }

 private:
  void Aim(const std::string& path);

  Descriptor events_;
  int folder_ = -1;
  std::string name_;
  std::optional<Instant> writing_since_;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_INPUT_WRITE_WATCH_H_
