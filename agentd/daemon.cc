#include "agentd/daemon.h"

#include <algorithm>
#include <csignal>
#include <thread>
#include <utility>

#include "config/table/input_file.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "runtime/clock.h"

namespace pushsum::agentd {
namespace {

constexpr Duration kSaveProgressEvery = std::chrono::seconds(2);
constexpr Duration kLookAtInputEvery = std::chrono::milliseconds(100);

size_t RoundBytes(const Task& task) {
  return 16 * (task.width() + 1) + kRecordBytesPerMessage + 1024;
}

// For each coordinate, a part has at most five numbers and a total has three.
size_t PushBytes(const Task& task) {
  return RoundBytes(task) + 64 * task.dimension() + 2048;
}

}  // namespace

Daemon::Daemon(AgentFlags flags, net::Security security)
    : flags_(std::move(flags)),
      security_(std::move(security)),
      transport_(security_,
                 [this](const net::Caller& caller, std::string_view bytes) {
                   node_->Receive(caller, bytes);
                 }) {}

Daemon::~Daemon() {
  if (!server_) return;
  loop_->Call([this] { answer_calls_->Stop(); });
  AnnounceLeaving();
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
    NoteWarning(disk_warning_, SaveProgress());
  }
  loop_->Call([this] { node_->Disconnect(); });
  server_.reset();
}

absl::Status Daemon::Start() {
  const MutexLock lock(mutex_);
  absl::StatusOr<Setup> setup = LoadSetup(flags_, security_);
  if (!setup.ok()) return absl::InvalidArgumentError(setup.status().message());
  PUSHSUM_ASSIGN_OR_RETURN(keeper_,
                           StateKeeper::Open(flags_.state_dir, *setup));
  PUSHSUM_RETURN_IF_ERROR(keeper_.BeginLife(*setup));
  endpoint_ = setup->endpoint;
  likeness_ = setup->likeness;
  input_file_ = FileWatch(setup->input_file);
  PUSHSUM_RETURN_IF_ERROR(OpenSocket(*setup));
  on_udp_ = setup->on_udp;
  PUSHSUM_RETURN_IF_ERROR(Listen(*setup->task));

  Log(Level::kInfo, "listening", "listening on ", server_->address(), " for ",
      setup->cluster, ": ", setup->task_line);
  transport_.Start(*loop_);
  node_.emplace(*loop_, transport_, max_message_bytes_);
  node_->Begin(*std::move(setup));
  service_.AcceptStreams(*loop_);
  answer_calls_.emplace(service_, *node_, *loop_);
  loop_->Start([this](Instant now) {
    const Instant due = released_ ? node_->Step(now) : Instant::max();
    return std::min(due, answer_calls_->Step(now));
  });
  return absl::OkStatus();
}

void Daemon::Release() {
  loop_->Call([this] { released_ = true; });
}

absl::Status Daemon::Listen(const Task& task) {
  net::ServerOptions options;
  options.listen = endpoint_.listen;
  options.security = security_;
  options.services = {{v1::Peer::service_full_name(), transport_.service()},
                      {v1::Agent::service_full_name(), &service_}};
  options.reload = [this] { return Reload(); };
  options.loop = &loop_;
  // Twice the size, so that a peer with a longer vector can be told so.
  max_message_bytes_ = std::clamp(
      2 * PushBytes(task), options.max_message_bytes, net::kMaxPushBytes);
  // A fit learns its size from the other members, after the daemon has started.
  if (task.dimension() == 0) max_message_bytes_ = net::kMaxPushBytes;
  options.max_message_bytes = max_message_bytes_;
  options.window_bytes =
      std::min(4 * RoundBytes(task) + 8192, net::kMaxPushBytes);
  PUSHSUM_ASSIGN_OR_RETURN(server_, net::Server::Start(options));
  return absl::OkStatus();
}

absl::Status Daemon::OpenSocket(Setup& setup) const {
  if (!setup.on_udp || on_udp_) return absl::OkStatus();
  PUSHSUM_RETURN_IF_ERROR(security_.CheckListen(endpoint_.listen));
  PUSHSUM_ASSIGN_OR_RETURN(setup.udp_socket,
                           net::DatagramSockets::Listen(endpoint_.listen));
  return absl::OkStatus();
}

absl::Status Daemon::CheckReloadable(const Setup& setup) const {
  PUSHSUM_RETURN_IF_ERROR(net::CheckStaysPut(flags_.daemon.config,
                                             net::Identity::Agent(flags_.id),
                                             endpoint_, setup.endpoint));
  if (PushBytes(*setup.task) > max_message_bytes_) {
    return absl::InvalidArgumentError(absl::StrCat(
        flags_.daemon.config, ": messages would outgrow the limit that agent '",
        flags_.id, "' started with; restart it"));
  }
  return absl::OkStatus();
}

absl::Status Daemon::Reload() {
  return net::LogReload([this]() -> absl::Status {
    const MutexLock lock(mutex_);
    if (stopping_) return absl::UnavailableError("the agent is stopping");
    absl::StatusOr<Setup> setup = LoadSetup(flags_, security_);
    if (absl::IsNotFound(setup.status())) {
      Log(Level::kInfo, "leaving", "no longer in the cluster file");
      kill(getpid(), SIGTERM);
      return absl::OkStatus();
    }
    PUSHSUM_RETURN_IF_ERROR(setup.status());
    PUSHSUM_RETURN_IF_ERROR(CheckReloadable(*setup));
    return setup->likeness == likeness_ ? KeepLife(*setup)
                                        : ReplaceLife(*std::move(setup));
  }());
}

absl::Status Daemon::KeepLife(const Setup& setup) {
  const std::span<const double> input = setup.task->input();
  if (std::ranges::equal(input, keeper_.configured_input())) {
    return absl::OkStatus();
  }
  return ChangeInput(input, /*configured=*/true);
}

absl::Status Daemon::ReplaceLife(Setup setup) {
  PUSHSUM_RETURN_IF_ERROR(OpenSocket(setup));
  PUSHSUM_RETURN_IF_ERROR(SaveProgress());
  PUSHSUM_RETURN_IF_ERROR(keeper_.BeginLife(setup));
  input_file_ = FileWatch(setup.input_file);
  const bool same_question = likeness_.question == setup.likeness.question;
  likeness_ = setup.likeness;
  on_udp_ = setup.on_udp;
  loop_->Call([&] {
    const Answer* last = node_->member().answer();
    if (same_question && last != nullptr) setup.options.earlier_answer = *last;
    node_->Begin(std::move(setup));
    input_warning_.clear();
  });
  return absl::OkStatus();
}

absl::Status Daemon::SetInput(std::span<const double> input) {
  const MutexLock lock(mutex_);
  return ChangeInput(input, /*configured=*/false);
}

absl::Status Daemon::ChangeInput(std::span<const double> input,
                                 bool configured) {
  absl::Status status;
  loop_->Call([&] { status = CheckInput(input); });
  PUSHSUM_RETURN_IF_ERROR(status);
  if (const absl::Status stored = keeper_.RememberInput(input, configured);
      !stored.ok()) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the input is unchanged: ", stored.message()));
  }
  loop_->Call([&] { status = node_->member().SetInput(input); });
  return status;
}

absl::Status Daemon::ReadInputFile() {
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<double> input,
                           config::ReadInputFile(input_file_.path()));
  if (std::ranges::equal(input, keeper_.configured_input())) {
    return absl::OkStatus();
  }
  absl::Status status = ChangeInput(input, /*configured=*/true);
  if (status.ok()) return status;
  return {status.code(),
          absl::StrCat(input_file_.path(), ": ", status.message())};
}

absl::Status Daemon::SaveProgress() {
  std::vector<double> progress;
  loop_->Call([&] { progress = node_->member().task().SaveProgress(); });
  progress_saved_ = Now();
  return keeper_.RememberProgress(progress);
}

Duration Daemon::DoChores() {
  const MutexLock lock(mutex_);
  if (!input_file_.path().empty() && input_file_.Poll()) {
    const absl::Status status = ReadInputFile();
    // Try again while the disk is full.
    if (absl::IsResourceExhausted(status)) {
      input_file_ = FileWatch(input_file_.path());
    }
    NoteWarning(input_warning_, status);
  }
  if (keeper_.on_disk() && Now() - progress_saved_ >= kSaveProgressEvery) {
    NoteWarning(disk_warning_, SaveProgress());
  }
  return input_file_.path().empty() ? kSaveProgressEvery : kLookAtInputEvery;
}

void Daemon::NoteWarning(std::string& slot, const absl::Status& status) {
  const std::string text(status.message());
  loop_->Call([&] {
    if (std::exchange(slot, text) != text && !text.empty()) {
      Log(Level::kWarning, "trouble", text);
    }
  });
}

v1::AgentStatus Daemon::Status(bool with_evidence) {
  v1::AgentStatus status;
  const std::string expiry = security_.ExpiryWarning();
  loop_->Call([&] {
    status = node_->Status(with_evidence);
    for (const std::string& warning : {input_warning_, disk_warning_, expiry}) {
      if (!warning.empty()) status.add_warnings(warning);
    }
  });
  return status;
}

// Nothing is acknowledged, so it is said many times; one delivery is enough.
void Daemon::AnnounceLeaving() {
  constexpr uint64_t kRounds = 32;
  const Instant deadline = Now() + std::chrono::milliseconds(250);
  uint64_t sent = 0;
  loop_->Call([&] {
    node_->member().Leave();
    sent = node_->rounds_sent();
  });
  for (const uint64_t enough = sent + kRounds;
       sent < enough && Now() < deadline;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    loop_->Call([&] { sent = node_->rounds_sent(); });
  }
}

}  // namespace pushsum::agentd
