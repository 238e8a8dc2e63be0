#include "cli/launch/load_meter.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <fstream>
#include <sstream>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"

namespace pushsum::cli {
namespace {

struct ProcessorSeconds {
  double total = 0;
  double idle = 0;
};

// A line of /proc/stat is "cpuN" and ticks: user, nice, system, idle, iowait,
// irq, softirq and steal. Those that follow are counted in these already.
ProcessorSeconds ReadProcessorSeconds() {
  cpu_set_t usable;
  if (sched_getaffinity(0, sizeof usable, &usable) != 0) return {};
  const double tick = 1.0 / static_cast<double>(sysconf(_SC_CLK_TCK));
  ProcessorSeconds seconds;
  std::ifstream file("/proc/stat");
  for (std::string line; std::getline(file, line) && line.starts_with("cpu");) {
    std::istringstream words(line);
    std::string name;
    words >> name;
    size_t cpu = 0;
    if (!absl::SimpleAtoi(name.substr(3), &cpu) || !CPU_ISSET(cpu, &usable))
      continue;
    double ticks = 0;
    for (int column = 0; column < 8 && words >> ticks; ++column) {
      seconds.total += ticks * tick;
      if (column == 3 || column == 4) seconds.idle += ticks * tick;
    }
  }
  return seconds;
}

double SecondsUsedBy(pid_t pid) {
  clockid_t clock = 0;
  timespec used{};
  if (clock_getcpuclockid(pid, &clock) == 0) clock_gettime(clock, &used);
  return static_cast<double>(used.tv_sec) +
         static_cast<double>(used.tv_nsec) / 1e9;
}

}  // namespace

double LoadMeter::OthersShare(const std::vector<pid_t>& own) {
  const bool first = total_ == 0;
  const ProcessorSeconds now = ReadProcessorSeconds();
  const double total = now.total - std::exchange(total_, now.total);
  double others = total - (now.idle - std::exchange(idle_, now.idle));
  std::map<pid_t, double> before = std::exchange(used_, {});
  for (const pid_t pid : own) {
    used_[pid] = SecondsUsedBy(pid);
    others -= std::max(0.0, used_[pid] - before[pid]);
  }
  return first || total <= 0 ? 0 : std::clamp(others / total, 0.0, 1.0);
}

}  // namespace pushsum::cli
