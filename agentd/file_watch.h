// Notices that a file has changed.

#ifndef PUSHSUM_AGENTD_FILE_WATCH_H_
#define PUSHSUM_AGENTD_FILE_WATCH_H_

#include <sys/stat.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace pushsum::agentd {

// It polls, which unlike inotify also works on network file systems and through
// the symbolic links that container platforms swap.
class FileWatch {
 public:
  explicit FileWatch(std::string path = "") : path_(std::move(path)) {}

  const std::string& path() const { return path_; }

  // True once for each change, at the first poll that finds the file as the one
  // before it did: a file that is still being written is left alone. A file
  // that never rests is taken every few polls all the same.
  bool Poll() {
    constexpr int kMostPollsToWait = 3;
    const Mark mark = Look();
    const bool resting = std::exchange(seen_, mark) == mark;
    if (mark == taken_ || (!resting && ++waited_ < kMostPollsToWait))
      return false;
    taken_ = mark;
    waited_ = 0;
    return true;
  }

 private:
  using Mark = std::array<int64_t, 4>;

  Mark Look() const {
    struct stat file {};
    if (stat(path_.c_str(), &file) != 0) return {};
    return {static_cast<int64_t>(file.st_ino), file.st_size,
            file.st_ctim.tv_sec, file.st_ctim.tv_nsec};
  }

  std::string path_;
  std::optional<Mark> seen_;
  std::optional<Mark> taken_;
  int waited_ = 0;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_FILE_WATCH_H_
