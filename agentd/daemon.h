// pushsum-agentd: one node, its server, its memory and its input file.

#ifndef PUSHSUM_AGENTD_DAEMON_H_
#define PUSHSUM_AGENTD_DAEMON_H_

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "agentd/file_watch.h"
#include "agentd/node.h"
#include "agentd/service.h"
#include "agentd/setup.h"
#include "agentd/state_keeper.h"
#include "net/push/grpc/receiver.h"
#include "net/rpc/server.h"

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

  // Watches the input file and saves progress. Returns how soon to call again.
  Duration DoChores();

  const net::Security& security() const { return security_; }
  const config::Endpoint& endpoint() const { return endpoint_; }

 private:
  absl::Status Listen(size_t width);
  absl::Status CheckReloadable(const Setup& setup) const;
  absl::Status ChangeInput(std::span<const double> input, bool configured);
  absl::Status ReadInputFile();
  absl::Status SaveProgress();
  void NoteTrouble(std::string& slot, const absl::Status& status);
  void SayFarewell();

  const AgentFlags flags_;
  const net::Security security_;
  config::Endpoint endpoint_;
  size_t max_message_bytes_ = 0;

  // Held across a change and its write to disk, but never by the loop, so a
  // slow disk holds up no round.
  std::mutex changing_;
  StateKeeper keeper_;
  FileWatch input_file_;
  Instant progress_saved_{};
  bool stopping_ = false;

  // These belong to the loop.
  std::optional<Node> node_;
  bool released_ = false;
  std::string input_trouble_;
  std::string disk_trouble_;

  net::PushReceiver receiver_;
  AgentService service_{*this};
  std::unique_ptr<net::Server> server_;
  Loop* loop_ = nullptr;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_DAEMON_H_
