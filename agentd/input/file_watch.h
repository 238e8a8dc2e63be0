// Follows the content of a file that a sensor writes.

#ifndef PUSHSUM_AGENTD_INPUT_FILE_WATCH_H_
#define PUSHSUM_AGENTD_INPUT_FILE_WATCH_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "agentd/input/write_watch.h"
#include "core/time.h"

namespace pushsum::agentd {

struct FileReading {
  absl::StatusOr<std::string> text;  // Decoded.
  Instant written_at{};
};

// It polls, which also works on network file systems and through the symbolic
// links that container platforms swap. It compares the content itself, since a
// file's size and time do not change in sysfs or under a memory map.
//
// It returns only content that looks complete: no writer is half-way through
// it, and it either ends with a newline or has not changed for a while.
class FileWatch {
 public:
  // A writer that has had the file open for longer is taken to keep it open.
  static constexpr Duration kLongestWrite = std::chrono::seconds(5);
  // How long text without a final newline must stay unchanged. The first
  // applies if the previous reading ended with a newline, and the second if it
  // did not.
  static constexpr Duration kWaitForNewline = std::chrono::seconds(2);
  static constexpr Duration kWaitForMore = std::chrono::milliseconds(80);

  explicit FileWatch(std::string path) : path_(std::move(path)) {}

  const std::string& path() const { return path_; }

  // What the file holds now. Call it once, before Poll.
  FileReading ReadFirst(Instant now);

  // A reading whenever the file has been written again, even with the same
  // text. In sysfs and procfs, every look is a new measurement.
  std::optional<FileReading> Poll(Instant now);

 private:
  // The inode, the size, and the time of the last write.
  using Mark = std::array<int64_t, 4>;

  struct Sight {
    bool SameAs(const Sight& other) const {
      return mark == other.mark && hash == other.hash;
    }

    Mark mark{};
    size_t hash = 0;
    bool regular = false;
    bool made_by_kernel = false;
    bool ends_line = false;
  };

  Sight Stat() const;
  absl::StatusOr<std::string> Read(Sight& sight, Instant now);
  bool LooksWhole(const Sight& sight, Instant now) const;
  FileReading Take(const Sight& sight, absl::StatusOr<std::string> bytes,
                   Instant written_at);

  std::string path_;
  WriteWatch writes_;
  Sight taken_;
  Sight seen_;
  Instant seen_since_{};
  // The start of the present run of looks that found an unfinished line.
  std::optional<Instant> unfinished_since_;
  bool writer_ends_lines_ = false;
  Instant next_read_{};  // Unless the mark changes before.
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_INPUT_FILE_WATCH_H_
