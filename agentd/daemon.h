// pushsum-agentd: one node, its server, its state folder and its input files.

#ifndef PUSHSUM_AGENTD_DAEMON_H_
#define PUSHSUM_AGENTD_DAEMON_H_

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "agentd/answer_calls.h"
#include "agentd/average_calls.h"
#include "agentd/node.h"
#include "agentd/service.h"
#include "agentd/setup.h"
#include "agentd/state_keeper.h"
#include "agentd/twin_watch.h"
#include "net/push/grpc/transport.h"
#include "net/rpc/server.h"
#include "runtime/mutex.h"

namespace pushsum::agentd {

// Its methods are thread-safe once Start has returned.
class Daemon {
 public:
  Daemon(AgentFlags flags, net::Security security);

  // Tells the neighbours that it is leaving, and stops.
  ~Daemon();

  // Listens and answers, but runs no round until Release.
  absl::Status Start();
  void Release();

  absl::Status Reload();
  v1::AgentStatus Status(bool with_evidence);

  // Takes a run of inputs, with one write to disk. Returns the readings that it
  // refused. Only the last input counts, unless the task merges_inputs.
  absl::StatusOr<std::vector<v1::RefusedReading>> SetInputs(
      std::span<const v1::Input> inputs);

  // What SetInputs would say of it. Call these two on the loop.
  absl::Status CheckInput(const v1::Input& input);
  bool merges_inputs() const { return served_sensors_.has_value(); }

  // Watches the input files and saves progress. Returns how soon to call again.
  Duration DoChores();

  const net::Security& security() const { return security_; }
  TwinWatch& twins() { return twins_; }
  const config::Endpoint& endpoint() const { return endpoint_; }

 private:
  absl::Status Listen(const Task& task);
  absl::Status OpenSocket(Setup& setup) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status CheckReloadable(const Setup& setup) const;
  absl::Status ReplaceLife(Setup setup) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status SaveProgress() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void NoteWarning(std::string& slot, const absl::Status& status);
  void AnnounceLeaving();

  // These are in daemon_input.cc.
  void AdoptInputs(Setup& setup) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status ReloadInput(const Setup& setup)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Resize(size_t dimension) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status ChangeInput(std::span<const double> input, bool configured)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status ChangeReadings(Sensors changed, Saving saving)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status HearFile(size_t file, const std::string& path,
                        const FileReading& reading)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Returns whether there is anything to follow.
  bool FollowInputs();

  // These run on the loop.
  void BeginLifeOnLoop(Setup setup);
  void ApplyReadings(Instant now);
  bool MayResize();
  absl::Status CheckValues(std::span<const double> values);
  static void Warn(std::string& slot, const absl::Status& status);

  const AgentFlags flags_;
  const net::Security security_;
  TwinWatch twins_{flags_.id, security_};
  config::Endpoint endpoint_;
  size_t max_message_bytes_ = 0;

  // Held across a change and its write to disk, but never by the loop, so a
  // slow disk holds up no round.
  Mutex mutex_;
  StateKeeper keeper_ ABSL_GUARDED_BY(mutex_);
  Likeness likeness_ ABSL_GUARDED_BY(mutex_);
  std::optional<Sensors> sensors_ ABSL_GUARDED_BY(mutex_);  // For a summary.
  // Only DoChores polls them, and it does so without the lock.
  std::shared_ptr<std::vector<FileWatch>> files_ ABSL_GUARDED_BY(mutex_);
  Instant progress_saved_ ABSL_GUARDED_BY(mutex_){};
  bool on_udp_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;

  // These belong to the loop.
  net::GrpcTransport transport_;
  std::optional<Node> node_;
  std::optional<AnswerCalls> answer_calls_;
  std::optional<AverageCalls> average_calls_;
  bool released_ = false;
  uint64_t earlier_sequence_ = 0;  // The highest of any earlier life.
  // A copy, so that readings expire on time whatever holds the lock.
  std::optional<Sensors> served_sensors_;
  Instant next_expiry_ = Instant::max();
  bool dimension_is_guess_ = false;
  std::vector<std::string> reading_warnings_;  // Those that have been logged.
  std::vector<std::string> file_warnings_;
  std::string resize_warning_;
  std::string disk_warning_;

  AgentService service_{*this};
  std::unique_ptr<net::Server> server_;
  Loop* loop_ = nullptr;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_DAEMON_H_
