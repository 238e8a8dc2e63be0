// pushsum-agentd: one node, its server, its state folder and its input file.

#ifndef PUSHSUM_AGENTD_DAEMON_H_
#define PUSHSUM_AGENTD_DAEMON_H_

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "agentd/answer_calls.h"
#include "agentd/file_watch.h"
#include "agentd/node.h"
#include "agentd/service.h"
#include "agentd/setup.h"
#include "agentd/state_keeper.h"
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
  absl::Status SetInput(std::span<const double> input);
  v1::AgentStatus Status(bool with_evidence);

  // What SetInput would say of it. Call on the loop.
  absl::Status CheckInput(std::span<const double> input) {
    return node_->member().task().CheckInput(input);
  }

  // Watches the input file and saves progress. Returns how soon to call again.
  Duration DoChores();

  const net::Security& security() const { return security_; }
  const config::Endpoint& endpoint() const { return endpoint_; }

 private:
  absl::Status Listen(const Task& task);
  absl::Status OpenSocket(Setup& setup) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status CheckReloadable(const Setup& setup) const;
  absl::Status KeepLife(const Setup& setup)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status ReplaceLife(Setup setup) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status ChangeInput(std::span<const double> input, bool configured)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status ReadInputFile() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status SaveProgress() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void NoteWarning(std::string& slot, const absl::Status& status);
  void AnnounceLeaving();

  const AgentFlags flags_;
  const net::Security security_;
  config::Endpoint endpoint_;
  size_t max_message_bytes_ = 0;

  // Held across a change and its write to disk, but never by the loop, so a
  // slow disk holds up no round.
  Mutex mutex_;
  StateKeeper keeper_ ABSL_GUARDED_BY(mutex_);
  Likeness likeness_ ABSL_GUARDED_BY(mutex_);
  FileWatch input_file_ ABSL_GUARDED_BY(mutex_);
  Instant progress_saved_ ABSL_GUARDED_BY(mutex_){};
  bool on_udp_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;

  // These belong to the loop.
  net::GrpcTransport transport_;
  std::optional<Node> node_;
  std::optional<AnswerCalls> answer_calls_;
  bool released_ = false;
  std::string input_warning_;
  std::string disk_warning_;

  AgentService service_{*this};
  std::unique_ptr<net::Server> server_;
  Loop* loop_ = nullptr;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_DAEMON_H_
