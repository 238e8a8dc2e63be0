// Child processes that cannot outlive this one.

#ifndef PUSHSUM_CLI_LAUNCH_CHILDREN_H_
#define PUSHSUM_CLI_LAUNCH_CHILDREN_H_

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/launch/load_meter.h"
#include "core/time.h"
#include "runtime/files.h"

namespace pushsum::cli {

// Use on the main thread alone: a child is killed when the thread that started
// it ends.
class Children {
 public:
  struct Exit {
    std::string name;
    std::string how;  // Such as "exited with status 2".
    int code;         // The exit status, or -1 after a signal.
  };

  Children() = default;
  Children(const Children&) = delete;
  Children& operator=(const Children&) = delete;
  ~Children() { Stop(); }

  // Starts a program from the folder of this one, so much nicer than this one.
  // An agent runs no round until Release.
  absl::Status Start(const std::string& name,
                     std::vector<std::string> arguments, int niceness);

  void Release() { hold_ = Pipe(); }

  // Call a few times a second. Children are scheduled as a batch, which is
  // faster, but only while there is little other work for them to yield to.
  // Returns how much of the time so far that other work has taken.
  Duration MindOtherWork();

  // A child that has ended since the last call, if any.
  std::optional<Exit> Reap();

  // Asks all to stop, kills those that will not, and waits for them.
  void Stop();

  // For children with nothing to save, and nobody left to say goodbye to.
  void Kill();

  // 0 if there is no such child.
  pid_t pid(const std::string& name) const;

 private:
  struct Pipe {
    Descriptor read_end;
    Descriptor write_end;
  };

  std::map<std::string, pid_t> running_;
  Pipe hold_;
  LoadMeter meter_;
  Instant measured_at_{};
  Duration taken_by_others_{};
  bool as_batch_ = true;
};

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_LAUNCH_CHILDREN_H_
