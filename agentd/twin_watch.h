// Finds out whether another daemon runs as this agent. Such a one is its twin.

#ifndef PUSHSUM_AGENTD_TWIN_WATCH_H_
#define PUSHSUM_AGENTD_TWIN_WATCH_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <optional>
#include <string>
#include <thread>

#include "core/time.h"
#include "grpcpp/client_context.h"
#include "grpcpp/server_context.h"
#include "net/tls/security.h"
#include "runtime/mutex.h"

namespace pushsum::agentd {

// Neighbours push to the agent's address, so the daemon that answers there is
// the real one. Any other would take its place at the out-neighbours while
// hearing nobody, and so cut the agent off.
//
// A daemon that does not plainly listen at the address therefore asks who
// answers there. If that is a twin, it stands by, and keeps asking. The
// question carries a mark, which tells the twin of the clash too.
//
// Thread-safe.
class TwinWatch {
 public:
  TwinWatch(std::string id, net::Security security);
  ~TwinWatch();

  // `listening` is where this daemon's server is. Call again after a reload.
  void Watch(const std::string& cluster, const std::string& address,
             const std::string& listening);

  // Waits briefly for the first reply, so that a twin is not disturbed at all.
  void AwaitFirstReply();

  // Looks for the mark on a call of GetStatus.
  void NoteCall(const grpc::ServerContext& context);

  // While this holds, the daemon must send nothing.
  bool standing_by() const { return standing_by_; }

  // A sentence about a present clash, or nothing.
  std::string Warning() const;

 private:
  enum class Holder : uint8_t { kNobody, kSelf, kTwin };

  void Run();
  Holder Ask() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void StandBy(bool stand_by) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::string Describe() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::string MarkPrefix() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const std::string id_;
  const net::Security security_;
  const std::string token_;  // Tells this process from any other.
  std::atomic<bool> standing_by_ = false;

  mutable Mutex mutex_;
  std::condition_variable_any changed_;
  std::string cluster_ ABSL_GUARDED_BY(mutex_);
  std::string address_ ABSL_GUARDED_BY(mutex_);
  std::string listening_ ABSL_GUARDED_BY(mutex_);
  bool holds_address_ ABSL_GUARDED_BY(mutex_) = false;
  bool replied_ ABSL_GUARDED_BY(mutex_) = false;
  bool heard_self_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  grpc::ClientContext* call_ ABSL_GUARDED_BY(mutex_) = nullptr;
  // The twin that last asked here.
  std::string asker_ ABSL_GUARDED_BY(mutex_);
  std::optional<Instant> asked_at_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_TWIN_WATCH_H_
