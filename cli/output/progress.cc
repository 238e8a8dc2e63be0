#include "cli/output/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "cli/output/result.h"
#include "cli/output/text.h"
#include "runtime/clock.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

bool IsCapableTerminal(std::FILE* stream) {
  const char* term = std::getenv("TERM");
  return isatty(fileno(stream)) != 0 && term != nullptr &&
         std::string_view(term) != "dumb";
}

// A coordinate to 15 digits, the first `agreed` of them in green.
std::string Highlighted(double value, int agreed) {
  std::string text = absl::StrFormat("% #.15g", value);
  if (std::getenv("NO_COLOR") != nullptr) return text;
  size_t end = std::min(text.find_first_of("123456789"), text.size());
  for (; agreed > 0 && end < text.size() && text[end] != 'e'; ++end) {
    agreed -= text[end] == '.' ? 0 : 1;
  }
  return absl::StrCat("\x1b[32m", text.substr(0, end), "\x1b[0;2m",
                      text.substr(end), "\x1b[0m");
}

std::vector<std::string> LiveRow(const v1::AgentStatus& agent, int agreed) {
  std::vector<std::string> row = {agent.id()};
  for (double value : agent.estimate()) {
    if (row.size() > Progress::kCoordinates) break;
    row.push_back(std::isnan(value) ? " -" : Highlighted(value, agreed));
  }
  if (!agent.up()) row.emplace_back(" down");
  if (agent.stale()) row.emplace_back("(last epoch)");
  return row;
}

}  // namespace

Progress::Progress(std::FILE* stream)
    : stream_(stream), terminal_(IsCapableTerminal(stream)) {}

bool Progress::IsNews(const v1::ClusterStatus& status, Instant now) const {
  if (status.state() != shown_state_) return true;
  if (terminal_) return now - shown_at_ >= std::chrono::milliseconds(40);
  if (status.state() != v1::STATE_CONVERGING) {
    return status.reason() != shown_reason_;
  }
  return status.spread() < shown_spread_ / 100 ||
         now - shown_at_ >= std::chrono::seconds(1);
}

void Progress::Show(const v1::ClusterStatus& status) {
  const Instant now = Now();
  if (!IsNews(status, now)) return;
  shown_at_ = now;
  shown_state_ = status.state();
  shown_reason_ = status.reason();
  shown_spread_ = status.spread();
  if (terminal_) {
    Draw(status);
  } else {
    std::fprintf(stream_, "%s  (%s)\n", Headline(status).c_str(),
                 Printable(status.reason()).c_str());
  }
  std::fflush(stream_);
}

void Progress::Draw(const v1::ClusterStatus& status) {
  winsize window{};
  ioctl(fileno(stream_), TIOCGWINSZ, &window);
  const int room = std::max((window.ws_row > 0 ? window.ws_row : 24) - 6, 1);
  const bool comparable = status.members() > 1 || status.agents_size() == 1;
  const int agreed =
      comparable
          ? static_cast<int>(-std::log10(std::max(status.spread(), 1e-16)))
          : 0;
  std::vector<std::vector<std::string>> rows;
  for (int i = 0; i < std::min(room, status.agents_size()); ++i) {
    rows.push_back(LiveRow(status.agents(i), agreed));
  }
  std::string frame =
      absl::StrCat(Headline(status), "\n", Printable(status.reason()), "\n\n",
                   FormatTable(rows));
  if (room < status.agents_size()) {
    absl::StrAppend(&frame, "  ... and ", status.agents_size() - room,
                    " more\n");
  }
  Clear();
  // Long lines are cut rather than wrapped, so that they can be counted.
  std::fprintf(stream_, "\x1b[?7l%s\x1b[?7h", frame.c_str());
  lines_drawn_ = std::ranges::count(frame, '\n');
}

void Progress::Clear() {
  if (lines_drawn_ > 0) std::fprintf(stream_, "\x1b[%zuF\x1b[J", lines_drawn_);
  lines_drawn_ = 0;
}

}  // namespace pushsum::cli
