#include "runtime/files.h"

#include <fcntl.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "config/text/passing.h"
#include "config/text/text.h"

namespace pushsum {
namespace {

bool WriteAll(const Descriptor& file, std::string_view bytes) {
  if (!file.valid()) return false;
  while (!bytes.empty()) {
    const ssize_t written = write(file.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

absl::Status CannotWrite(const std::string& path) {
  const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  const std::string text =
      absl::StrCat("cannot write ", path, ": ", LastError());
  return full ? absl::ResourceExhaustedError(text + "; free some space there")
              : config::Passing(absl::InvalidArgumentError(text));
}

// The descriptor that a path such as /dev/stdout names, or -1.
int DescriptorNamed(absl::string_view path) {
  if (path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  int number = -1;
  const bool listed = absl::ConsumePrefix(&path, "/dev/fd/") ||
                      absl::ConsumePrefix(&path, "/proc/self/fd/");
  return listed && absl::SimpleAtoi(path, &number) ? number : -1;
}

// Puts the folder's entries on disk, where its file system and mode allow that.
bool SyncFolder(const std::filesystem::path& path) {
  const Descriptor folder(
      open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  return !folder.valid() || fsync(folder.get()) == 0 || errno == EINVAL ||
         errno == EROFS || errno == ENOTSUP;
}

}  // namespace

std::string LastError() { return std::generic_category().message(errno); }

absl::StatusOr<std::string> ReadBytes(const std::string& path) {
  return config::ReadBytes(path, size_t{1} << 30);
}

Descriptor OpenToWrite(const std::string& path) {
  const int own = DescriptorNamed(path);
  if (own < 0) {
    return Descriptor(
        open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  }
  std::fflush(stdout);
  return Descriptor(fcntl(own, F_DUPFD_CLOEXEC, 0));
}

absl::Status WriteTo(const Descriptor& file, const std::string& path,
                     std::string_view bytes) {
  return WriteAll(file, bytes) ? absl::OkStatus() : CannotWrite(path);
}

absl::Status WriteAtomically(const std::string& path, std::string_view bytes,
                             mode_t mode) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (DescriptorNamed(path) >= 0 ||
      (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored))) {
    return WriteTo(OpenToWrite(path), path, bytes);
  }
  // Through a symbolic link, replace the file and keep the link.
  fs::path target = fs::canonical(path, ignored);
  if (target.empty()) target = fs::absolute(path, ignored);

  const std::string draft = target.string() + ".pushsum-draft";
  unlink(draft.c_str());
  const Descriptor file(
      open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (!WriteAll(file, bytes) || fsync(file.get()) != 0 ||
      rename(draft.c_str(), target.c_str()) != 0) {
    absl::Status failure = CannotWrite(path);
    unlink(draft.c_str());
    return failure;
  }
  return SyncFolder(target.parent_path()) ? absl::OkStatus()
                                          : CannotWrite(path);
}

std::error_code MakeFolders(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  fs::create_directories(path, error);
  if (error) return error;
  // Any of them may be new, even if it was another program that made it.
  for (fs::path folder = fs::canonical(path, error);
       folder.has_relative_path();) {
    folder = folder.parent_path();
    if (!SyncFolder(folder)) return {errno, std::generic_category()};
  }
  return error;
}

}  // namespace pushsum
