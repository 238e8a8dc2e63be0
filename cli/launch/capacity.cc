#include "cli/launch/capacity.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

#include "absl/strings/str_format.h"
#include "core/status_macros.h"

namespace pushsum::cli {
namespace {

// Rounded up from what docs/performance.md measures.
constexpr double kBytesPerProcess = 8e6;
constexpr double kBytesPerLink = 200e3;
constexpr double kBytesPerCoordinateOfAgent = 240;
constexpr double kBytesPerCoordinateOfLink = 96;
constexpr double kThreadsPerProcess = 12;

// The number that follows `label` in a file, or the first if that is empty.
// Without one, there is no limit.
double LimitIn(const char* path, const std::string& label = "") {
  std::ifstream file(path);
  for (std::string word; !label.empty() && file >> word && word != label;) {
  }
  double limit = 0;
  return file >> limit ? limit : HUGE_VAL;
}

double SoftLimit(int resource) {
  rlimit limit{};
  getrlimit(resource, &limit);
  return static_cast<double>(limit.rlim_cur);
}

}  // namespace

absl::Status CheckCapacity(const config::Cluster& cluster) {
  const auto agents = static_cast<double>(cluster.agents.size());
  const double streams =
      static_cast<double>(cluster.links.size()) * (cluster.faults ? 2 : 1);
  const auto dimension = static_cast<double>(std::max(
      cluster.agents[0].input.size(), cluster.task.features.value_or(0)));
  const auto check = [&](double need, double have, const char* what) {
    if (need <= have) return absl::OkStatus();
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s: %.0f agents as real processes need about %.0f %s, and this "
        "machine "
        "has %.0f to give; `pushsum sim` runs them all in one process",
        cluster.path, agents, need, what, have));
  };

  const double bytes =
      (agents + 2) *
          (kBytesPerProcess + dimension * kBytesPerCoordinateOfAgent) +
      streams * (kBytesPerLink + dimension * kBytesPerCoordinateOfLink);
  const double memory =
      std::min({LimitIn("/proc/meminfo", "MemAvailable:") * 1024,
                LimitIn("/sys/fs/cgroup/memory.max"),
                LimitIn("/sys/fs/cgroup/memory/memory.limit_in_bytes")});
  PUSHSUM_RETURN_IF_ERROR(check(bytes / 1e6, memory / 1e6, "MB of memory"));
  const double threads =
      std::min({LimitIn("/proc/sys/kernel/pid_max"),
                LimitIn("/proc/sys/kernel/threads-max"),
                LimitIn("/sys/fs/cgroup/pids.max"), SoftLimit(RLIMIT_NPROC)});
  PUSHSUM_RETURN_IF_ERROR(
      check((agents + 2) * kThreadsPerProcess, threads, "threads"));
  return check(std::max(2 * agents, cluster.faults ? streams : 0) + 32,
               SoftLimit(RLIMIT_NOFILE), "open files in one process");
}

}  // namespace pushsum::cli
