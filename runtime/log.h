// Logs for standard error: levelled, rate-limited, as text or JSON lines.

#ifndef PUSHSUM_RUNTIME_LOG_H_
#define PUSHSUM_RUNTIME_LOG_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"

namespace pushsum {

enum class Level : uint8_t { kDebug, kInfo, kWarning, kError };

const char* LevelName(Level level);

struct LogOptions {
  std::string source = "pushsum";  // Who is speaking, such as "agent north".
  Level level = Level::kInfo;
  bool json = false;
};

// Call before any other thread starts. From then on, a standard error that
// nobody reads holds nothing up: its lines are dropped and counted.
void ConfigureLog(LogOptions options);

uint64_t DroppedLogLines();

// Writes the program's last words, which may be empty, after all that was
// logged. Waits for them only while standard error is being read.
void FinishLog(std::string_view last_words);

bool IsLogged(Level level);

// `event` is a fixed name for the kind of line. Each kind gets a burst of ten
// lines and then one a second; the next line says how many were left out.
// Thread-safe.
void WriteLog(Level level, std::string_view event, std::string_view text);

template <typename... Parts>
void Log(Level level, std::string_view event, const Parts&... parts) {
  if (IsLogged(level)) WriteLog(level, event, absl::StrCat(parts...));
}

// Replaces control characters, so that a peer's text stays on one line and
// cannot steer a terminal.
std::string Printable(std::string_view text);

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_LOG_H_
