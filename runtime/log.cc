#include "runtime/log.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "config/text/text.h"
#include "nlohmann/json.hpp"
#include "runtime/clock.h"
#include "runtime/line_writer.h"
#include "runtime/mutex.h"

namespace pushsum {
namespace {

constexpr double kBurstOfLines = 10;
constexpr size_t kLongestLogText = 2000;

struct Allowance {
  double lines = kBurstOfLines;
  Instant updated = Now();
  uint64_t suppressed = 0;
};

struct Logger {
  LogOptions options;
  LineWriter* writer = nullptr;  // Until it is configured, lines may block.
  Mutex mutex;
  std::map<std::string, Allowance, std::less<>> allowances
      ABSL_GUARDED_BY(mutex);
};

// Never destroyed: gRPC's threads may log while the program exits.
Logger& TheLogger() {
  static auto* const logger = new Logger;
  return *logger;
}

std::string FormatLine(const LogOptions& options, Level level,
                       std::string_view event, std::string_view text,
                       uint64_t suppressed) {
  const char* name = LevelName(level);
  const std::string time = absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(),
                                            absl::UTCTimeZone());
  if (options.json) {
    nlohmann::ordered_json line = {{"time", time},
                                   {"level", name},
                                   {"source", options.source},
                                   {"event", event},
                                   {"message", text}};
    if (suppressed > 0) line["suppressed"] = suppressed;
    return line.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  }
  std::string line = absl::StrCat(
      time, " ", name, " ", Printable(options.source), ": ", Printable(text));
  if (suppressed > 0) absl::StrAppend(&line, " (and ", suppressed, " like it)");
  return line;
}

std::string NoticeOfDroppedLines(uint64_t count) {
  return FormatLine(TheLogger().options, Level::kWarning, "log_dropped",
                    absl::StrCat("dropped ", count,
                                 " log lines that standard error did not take"),
                    0) +
         "\n";
}

void Emit(std::string_view text) {
  if (LineWriter* writer = TheLogger().writer) {
    writer->Write(std::string(text));
  } else {
    std::fwrite(text.data(), 1, text.size(), stderr);
  }
}

}  // namespace

const char* LevelName(Level level) {
  constexpr const char* kNames[] = {"debug", "info", "warning", "error"};
  return kNames[static_cast<int>(level)];
}

void ConfigureLog(LogOptions options) {
  Logger& logger = TheLogger();
  logger.options = std::move(options);
  if (logger.writer == nullptr)
    logger.writer = new LineWriter(STDERR_FILENO, NoticeOfDroppedLines);
}

uint64_t DroppedLogLines() {
  const LineWriter* writer = TheLogger().writer;
  return writer == nullptr ? 0 : writer->dropped();
}

void FinishLog(std::string_view last_words) {
  if (!last_words.empty()) Emit(last_words);
  if (LineWriter* writer = TheLogger().writer) writer->Flush();
}

bool IsLogged(Level level) { return level >= TheLogger().options.level; }

void WriteLog(Level level, std::string_view event, std::string_view text) {
  Logger& logger = TheLogger();
  const MutexLock lock(logger.mutex);
  auto found = logger.allowances.find(event);
  if (found == logger.allowances.end()) {
    found = logger.allowances.emplace(event, Allowance()).first;
  }
  Allowance& allowance = found->second;
  const Instant now = Now();
  allowance.lines = std::min(
      kBurstOfLines,
      allowance.lines + Seconds(now - std::exchange(allowance.updated, now)));
  if (allowance.lines < 1) {
    ++allowance.suppressed;
    return;
  }
  allowance.lines -= 1;
  Emit(FormatLine(logger.options, level, event, text.substr(0, kLongestLogText),
                  std::exchange(allowance.suppressed, 0)) +
       "\n");
}

std::string Printable(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const config::Character next = config::FirstCharacter(text);
    const bool harmless = next.valid && !config::IsControl(next.code);
    for (char c : text.substr(0, next.bytes)) {
      if (harmless) {
        printable += c;
      } else {
        absl::StrAppendFormat(&printable, "\\x%02x",
                              static_cast<unsigned char>(c));
      }
    }
    text.remove_prefix(next.bytes);
  }
  return printable;
}

}  // namespace pushsum
