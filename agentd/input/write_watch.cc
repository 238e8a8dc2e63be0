#include "agentd/input/write_watch.h"

#include <sys/inotify.h>

#include <array>
#include <filesystem>
#include <utility>

namespace pushsum::agentd {

// The folder may appear later, and a symbolic link may come to point elsewhere.
void WriteWatch::Aim(const std::string& path) {
  if (!events_.valid())
    events_ = Descriptor(inotify_init1(IN_NONBLOCK | IN_CLOEXEC));
  std::error_code ignored;
  const std::filesystem::path file = std::filesystem::weakly_canonical(
      std::filesystem::absolute(path, ignored), ignored);
  const int folder =
      inotify_add_watch(events_.get(), file.parent_path().c_str(),
                        IN_MODIFY | IN_CLOSE_WRITE | IN_MOVED_TO);
  if (folder == folder_ && file.filename() == name_) return;
  if (folder != folder_) inotify_rm_watch(events_.get(), folder_);
  folder_ = folder;
  name_ = file.filename();
  writing_since_.reset();
}

bool WriteWatch::Update(const std::string& path, Instant now) {
  Aim(path);
  bool written = false;
  alignas(inotify_event) std::array<char, 4096> buffer;
  for (ssize_t size = 0;
       (size = read(events_.get(), buffer.data(), buffer.size())) > 0;) {
    for (const char* next = buffer.data(); next < buffer.data() + size;) {
      const auto* event = reinterpret_cast<const inotify_event*>(next);
      next += sizeof *event + event->len;
      if (event->wd != folder_ || event->len == 0 || event->name != name_)
        continue;
      if ((event->mask & IN_MODIFY) != 0) {
        written = true;
        writing_since_ = writing_since_.value_or(now);
      } else {
        writing_since_.reset();
      }
    }
  }
  return written;
}

}  // namespace pushsum::agentd
