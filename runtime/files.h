// Whole files in and out, for the programs.

#ifndef PUSHSUM_RUNTIME_FILES_H_
#define PUSHSUM_RUNTIME_FILES_H_

#include <sys/types.h>
#include <unistd.h>

#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "absl/status/statusor.h"

namespace pushsum {

// Closes a file descriptor when it goes.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor() {
    if (fd_ >= 0) close(fd_);
  }

  int get() const { return fd_; }
  bool valid() const { return fd_ >= 0; }

 private:
  int fd_;
};

// The text of errno.
std::string LastError();

// config::ReadBytes, for files that have no limit of their own.
absl::StatusOr<std::string> ReadBytes(const std::string& path);

// Opens a file for writing and empties it. If the path names a stream that is
// already open, such as /dev/stdout, writing continues where that stream is.
Descriptor OpenToWrite(const std::string& path);

// Writes all of the bytes to a descriptor from OpenToWrite, or says why not. If
// the descriptor is invalid, that is reported as an error too.
absl::Status WriteTo(const Descriptor& file, const std::string& path,
                     std::string_view bytes);

// Leaves either the old file or the whole new one, even across a power cut or
// on a full disk. A device or a pipe is simply written to.
absl::Status WriteAtomically(const std::string& path, std::string_view bytes,
                             mode_t mode = 0666);

// Makes the folder and any that are missing above it, so that they are still
// there after a power cut.
std::error_code MakeFolders(const std::string& path);

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_FILES_H_
