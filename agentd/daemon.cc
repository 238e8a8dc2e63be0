#include "agentd/daemon.h"

#include <algorithm>
#include <csignal>
#include <thread>
#include <utility>

#include "config/text/passing.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "net/status/fields.h"
#include "runtime/clock.h"

namespace pushsum::agentd {
namespace {

constexpr Duration kSaveProgressEvery = std::chrono::seconds(2);
constexpr Duration kLookAtInputEvery = std::chrono::milliseconds(100);
constexpr Duration kLookAtStandByEvery = std::chrono::milliseconds(250);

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
  loop_->Call([this] {
    answer_calls_->Stop();
    average_calls_->Stop();
  });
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
  if (absl::IsUnavailable(setup.status()) || config::MayPass(setup.status()))
    return setup.status();
  if (!setup.ok()) return absl::InvalidArgumentError(setup.status().message());
  PUSHSUM_ASSIGN_OR_RETURN(keeper_,
                           StateKeeper::Open(flags_.state_dir, *setup));
  PUSHSUM_RETURN_IF_ERROR(keeper_.BeginLife(*setup));
  endpoint_ = setup->endpoint;
  likeness_ = setup->likeness;
  AdoptInputs(*setup);
  PUSHSUM_RETURN_IF_ERROR(OpenSocket(*setup));
  on_udp_ = setup->on_udp;
  PUSHSUM_RETURN_IF_ERROR(Listen(*setup->task));

  Log(Level::kInfo, "listening", "listening on ", server_->address(), " for ",
      setup->cluster, ": ", setup->task_line);
  twins_.Watch(setup->cluster, endpoint_.address, server_->address());
  transport_.Start(*loop_);
  node_.emplace(*loop_, transport_, max_message_bytes_);
  BeginLifeOnLoop(*std::move(setup));
  service_.AcceptStreams(*loop_);
  answer_calls_.emplace(service_, *node_, *loop_);
  average_calls_.emplace(service_, *node_, security_, *loop_);
  loop_->Start([this](Instant now) {
    ApplyReadings(now);
    const Instant due = !released_             ? Instant::max()
                        : twins_.standing_by() ? now + kLookAtStandByEvery
                                               : node_->Step(now);
    return std::min({due, answer_calls_->Step(now), average_calls_->Step(now),
                     next_expiry_});
  });
  return absl::OkStatus();
}

void Daemon::Release() {
  twins_.AwaitFirstReply();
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
  // A fit or an allreduce learns its size after the daemon has started.
  if (task.dimension() == 0) max_message_bytes_ = net::kMaxPushBytes;
  options.max_message_bytes = max_message_bytes_;
  options.window_bytes =
      std::min(4 * RoundBytes(task) + 8192, net::kMaxPushBytes);
  if (task.dimension() == 0)
    options.window_bytes = 4 * allreduce::kMostPieceBytes;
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
    twins_.Watch(setup->cluster, setup->endpoint.address, server_->address());
    return setup->likeness == likeness_ ? ReloadInput(*setup)
                                        : ReplaceLife(*std::move(setup));
  }());
}

absl::Status Daemon::ReplaceLife(Setup setup) {
  PUSHSUM_RETURN_IF_ERROR(OpenSocket(setup));
  PUSHSUM_RETURN_IF_ERROR(SaveProgress());
  PUSHSUM_RETURN_IF_ERROR(keeper_.BeginLife(setup));
  AdoptInputs(setup);
  const bool same_question = likeness_.question == setup.likeness.question;
  likeness_ = setup.likeness;
  on_udp_ = setup.on_udp;
  loop_->Call([&] {
    const Answer* last = node_->member().answer();
    if (last != nullptr) earlier_sequence_ = last->sequence;
    setup.options.earlier_sequence = earlier_sequence_;
    if (same_question && last != nullptr &&
        last->values.size() == setup.task->dimension())
      setup.options.earlier_answer = *last;
    BeginLifeOnLoop(std::move(setup));
  });
  return absl::OkStatus();
}

absl::Status Daemon::SaveProgress() {
  std::vector<double> progress;
  loop_->Call([&] { progress = node_->member().task().SaveProgress(); });
  progress_saved_ = Now();
  return keeper_.RememberProgress(progress);
}

Duration Daemon::DoChores() {
  const bool follows = FollowInputs();
  const MutexLock lock(mutex_);
  if (keeper_.on_disk() && Now() - progress_saved_ >= kSaveProgressEvery) {
    NoteWarning(disk_warning_, SaveProgress());
  }
  return follows ? kLookAtInputEvery : kSaveProgressEvery;
}

void Daemon::Warn(std::string& slot, const absl::Status& status) {
  const std::string text(status.message());
  if (std::exchange(slot, text) != text && !text.empty()) {
    Log(Level::kWarning, "trouble", text);
  }
}

void Daemon::NoteWarning(std::string& slot, const absl::Status& status) {
  loop_->Call([&] { Warn(slot, status); });
}

v1::AgentStatus Daemon::Status(bool with_evidence) {
  v1::AgentStatus status;
  const std::string expiry = security_.ExpiryWarning();
  loop_->Call([&] {
    status = node_->Status(with_evidence);
    if (served_sensors_)
      net::EncodeReadings(served_sensors_->readings(), Now(), status);
    std::vector<std::string> warnings = file_warnings_;
    warnings.insert(warnings.end(),
                    {resize_warning_, disk_warning_, expiry, twins_.Warning()});
    for (const std::string& warning : warnings) {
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
