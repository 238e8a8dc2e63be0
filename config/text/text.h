// Text files, however they were saved, as UTF-8 with "\n" between lines.

#ifndef PUSHSUM_CONFIG_TEXT_TEXT_H_
#define PUSHSUM_CONFIG_TEXT_TEXT_H_

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "config/text/limits.h"

namespace pushsum::config {

// A file's bytes as they are. Errors, here and below, start with the path.
absl::StatusOr<std::string> ReadBytes(const std::string& path,
                                      size_t max_bytes);

// Decodes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. Other
// text is read in the code page that `declared` names, or else in the one that
// DetectCodePage finds. Binary files are refused. The result holds no NUL and
// no carriage return.
absl::StatusOr<std::string> DecodeText(std::string bytes, std::string_view path,
                                       const std::string& declared = "");

// ReadBytes, then DecodeText.
absl::StatusOr<std::string> ReadText(const std::string& path,
                                     size_t max_bytes = kMaxDataFileBytes);

// Without the white space at either end, no-break spaces included.
std::string_view Trim(std::string_view text);

// The line, from 1, that holds the byte at `offset`.
size_t LineAt(std::string_view text, size_t offset);

// One character of UTF-8. An invalid one is a single byte, held in `code`.
struct Character {
  char32_t code = 0;
  size_t bytes = 1;
  bool valid = true;
};
Character FirstCharacter(std::string_view nonempty);

// Whether a character would break a line or command a terminal.
bool IsControl(char32_t code);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TEXT_TEXT_H_
