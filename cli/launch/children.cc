#include "cli/launch/children.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <thread>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "runtime/clock.h"
#include "runtime/process.h"

namespace pushsum::cli {
namespace {

constexpr Duration kTimeToStop = std::chrono::seconds(5);
constexpr Duration kMeasureLoadEvery = std::chrono::milliseconds(500);

// Shares of the machine that go to other work. Between the two nothing changes.
constexpr double kBusyShare = 0.4;
constexpr double kQuietShare = 0.2;

// Some time always counts as the cluster's, so that every wait ends.
constexpr double kLargestShare = 0.9;

// Each thread has a policy of its own.
void ScheduleThreads(pid_t pid, int policy) {
  const sched_param no_priority{};
  std::error_code error;
  for (std::filesystem::directory_iterator task(
           absl::StrCat("/proc/", pid, "/task"), error);
       !error && task != std::filesystem::directory_iterator();
       task.increment(error)) {
    if (pid_t id = 0; absl::SimpleAtoi(task->path().filename().string(), &id))
      sched_setscheduler(id, policy, &no_priority);
  }
}

// The words, as exec takes them.
std::vector<char*> NullEnded(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> HoldingEnvironment(int hold) {
  std::vector<std::string> variables = {absl::StrCat(kHoldVariable, "=", hold)};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    variables.emplace_back(*entry);
  }
  return variables;
}

[[noreturn]] void BecomeChild(pid_t parent, char* const* argv,
                              char* const* envp, int hold, int niceness,
                              bool as_batch) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  // In a group of its own, Ctrl-C reaches the parent alone, which then stops
  // everything in order. Signals stay blocked until the daemon waits for them.
  setpgid(0, 0);
  setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + niceness);
  if (as_batch) ScheduleAsBatch();
  fcntl(hold, F_SETFD, 0);
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  dup2(nothing, STDIN_FILENO);
  dup2(nothing, STDOUT_FILENO);
  execve(argv[0], argv, envp);
  _exit(127);
}

}  // namespace

absl::Status Children::Start(const std::string& name,
                             std::vector<std::string> arguments, int niceness) {
  std::error_code ignored;
  arguments[0] = std::filesystem::read_symlink("/proc/self/exe", ignored)
                     .replace_filename(arguments[0]);
  if (access(arguments[0].c_str(), X_OK) != 0) {
    return absl::NotFoundError(
        absl::StrCat("cannot run ", arguments[0], ": ", LastError(),
                     "; the four programs belong in one folder"));
  }
  const auto cannot_start = [&] {
    return absl::ResourceExhaustedError(
        absl::StrCat("cannot start ", name, ": ", LastError()));
  };
  if (!hold_.read_end.valid()) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) return cannot_start();
    hold_ = {Descriptor(ends[0]), Descriptor(ends[1])};
  }
  std::vector<std::string> variables = HoldingEnvironment(hold_.read_end.get());
  const std::vector<char*> argv = NullEnded(arguments);
  const std::vector<char*> envp = NullEnded(variables);

  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child == 0) {
    BecomeChild(parent, argv.data(), envp.data(), hold_.read_end.get(),
                niceness, as_batch_);
  }
  if (child < 0) return cannot_start();
  running_[name] = child;
  return absl::OkStatus();
}

Duration Children::MindOtherWork() {
  const Instant now = Now();
  if (now - measured_at_ < kMeasureLoadEvery) return taken_by_others_;
  std::vector<pid_t> own = {getpid()};
  for (const auto& [name, pid] : running_) own.push_back(pid);
  const double share = meter_.OthersShare(own);
  taken_by_others_ += std::chrono::duration_cast<Duration>(
      (now - std::exchange(measured_at_, now)) *
      std::min(share, kLargestShare));
  if (as_batch_ ? share > kBusyShare : share < kQuietShare) {
    as_batch_ = !as_batch_;
    for (const auto& [name, pid] : running_)
      ScheduleThreads(pid, as_batch_ ? SCHED_BATCH : SCHED_OTHER);
  }
  return taken_by_others_;
}

std::optional<Children::Exit> Children::Reap() {
  int status = 0;
  const pid_t ended = waitpid(-1, &status, WNOHANG);
  for (auto child = running_.begin(); ended > 0 && child != running_.end();
       ++child) {
    if (child->second != ended) continue;
    Exit exit =
        WIFEXITED(status)
            ? Exit{child->first,
                   absl::StrCat("exited with status ", WEXITSTATUS(status)),
                   WEXITSTATUS(status)}
            : Exit{child->first,
                   absl::StrCat("was ended by signal ", WTERMSIG(status)), -1};
    running_.erase(child);
    return exit;
  }
  return std::nullopt;
}

void Children::Stop() {
  for (const auto& [name, pid] : running_) {
    kill(pid, SIGTERM);
    kill(pid, SIGCONT);
  }
  for (const Instant deadline = Now() + kTimeToStop;
       !running_.empty() && Now() < deadline;) {
    if (!Reap()) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  Kill();
}

void Children::Kill() {
  for (const auto& [name, pid] : running_) kill(pid, SIGKILL);
  for (const auto& [name, pid] : running_) waitpid(pid, nullptr, 0);
  running_.clear();
}

pid_t Children::pid(const std::string& name) const {
  const auto found = running_.find(name);
  return found == running_.end() ? 0 : found->second;
}

}  // namespace pushsum::cli
