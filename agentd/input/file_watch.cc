#include "agentd/input/file_watch.h"

#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <string_view>

#include "config/table/input_file.h"
#include "config/text/text.h"
#include "runtime/clock.h"

namespace pushsum::agentd {
namespace {

bool EndsLine(std::string_view bytes) {
  const size_t last = bytes.find_last_not_of(std::string_view(" \t\0", 3));
  return last != bytes.npos &&
         std::string_view("\n\r]}").find(bytes[last]) != bytes.npos;
}

}  // namespace

FileWatch::Sight FileWatch::Stat() const {
  struct stat file {};
  struct statfs system {};
  if (stat(path_.c_str(), &file) != 0) return {};
  return {.mark = {static_cast<int64_t>(file.st_ino), file.st_size,
                   file.st_mtim.tv_sec, file.st_mtim.tv_nsec},
          .regular = S_ISREG(file.st_mode),
          .made_by_kernel = statfs(path_.c_str(), &system) == 0 &&
                            (system.f_type == SYSFS_MAGIC ||
                             system.f_type == PROC_SUPER_MAGIC)};
}

absl::StatusOr<std::string> FileWatch::Read(Sight& sight, Instant now) {
  const Instant began = Now();
  absl::StatusOr<std::string> bytes = config::ReadSensorBytes(path_);
  // A large file or a slow sensor is read less often. Reading a pipe again
  // would wait for its next writer.
  const Duration rest =
      std::min<Duration>(20 * (Now() - began), std::chrono::seconds(5));
  next_read_ = sight.regular ? now + rest : Instant::max();
  sight.hash = std::hash<std::string>()(
      bytes.ok() ? *bytes : std::string(bytes.status().message()));
  sight.ends_line = bytes.ok() && EndsLine(*bytes);
  return bytes;
}

FileReading FileWatch::Take(const Sight& sight,
                            absl::StatusOr<std::string> bytes,
                            Instant written_at) {
  taken_ = seen_ = sight;
  unfinished_since_.reset();
  if (!bytes.ok()) return {std::move(bytes), written_at};
  if (!bytes->empty()) writer_ends_lines_ = sight.ends_line;
  return {config::DecodeText(*std::move(bytes), path_), written_at};
}

FileReading FileWatch::ReadFirst(Instant now) {
  writes_.Update(path_, now);
  Sight sight = Stat();
  // Nobody watched it being written, so only the calendar can tell its age.
  const Duration written =
      std::chrono::seconds(sight.mark[2]) + Duration(sight.mark[3] / 1000);
  const auto today = std::chrono::duration_cast<Duration>(
      std::chrono::system_clock::now().time_since_epoch());
  const Duration age = sight.regular && !sight.made_by_kernel
                           ? std::max(today - written, Duration(0))
                           : Duration(0);
  absl::StatusOr<std::string> bytes = Read(sight, now);
  return Take(sight, std::move(bytes), now - age);
}

bool FileWatch::LooksWhole(const Sight& sight, Instant now) const {
  const std::optional<Instant> writing_since = writes_.writing_since();
  if (writing_since && now - *writing_since < kLongestWrite) return false;
  if (sight.ends_line) return true;
  // A file that never stands still is taken now and then all the same.
  const Duration wait = writer_ends_lines_ ? kWaitForNewline : kWaitForMore;
  return now - seen_since_ >= wait ||
         now - unfinished_since_.value_or(now) >= 3 * wait;
}

std::optional<FileReading> FileWatch::Poll(Instant now) {
  writes_.Update(path_, now);
  Sight sight = Stat();
  if (sight.mark == taken_.mark && now < next_read_) return std::nullopt;
  absl::StatusOr<std::string> bytes = Read(sight, now);
  if (sight.made_by_kernel || !sight.regular)
    return Take(sight, std::move(bytes), now);
  if (sight.SameAs(taken_)) return std::nullopt;

  // A write during the read may have left half of the old text in it.
  Sight again = Stat();
  Read(again, now).IgnoreError();
  if (writes_.Update(path_, now) || !again.SameAs(sight)) return std::nullopt;

  if (!sight.SameAs(std::exchange(seen_, sight))) seen_since_ = now;
  if (!sight.ends_line) unfinished_since_ = unfinished_since_.value_or(now);
  if (!LooksWhole(sight, now)) return std::nullopt;
  return Take(sight, std::move(bytes), now);
}

}  // namespace pushsum::agentd
