// Keeps the cluster's status up to date.

#ifndef PUSHSUM_COORDINATOR_OBSERVER_H_
#define PUSHSUM_COORDINATOR_OBSERVER_H_

#include <condition_variable>
#include <cstdint>
#include <memory>
#include <thread>
#include <vector>

#include "coordinator/loss_meter.h"
#include "core/report.h"
#include "net/daemon/addresses.h"
#include "net/tls/security.h"
#include "pushsum/v1/status.pb.h"
#include "runtime/mutex.h"

namespace pushsum::coordinator {

class Poller;

// Polls on its own thread: often while someone watches a cluster that is
// converging, otherwise every two seconds. Thread-safe.
class Observer {
 public:
  using StatusPtr = std::shared_ptr<const v1::ClusterStatus>;

  Observer(net::Deployment deployment, const net::Security& security);
  ~Observer();

  // Takes effect with the next wave.
  void Configure(net::Deployment deployment);
  std::shared_ptr<const net::Deployment> deployment() const;

  // A status from reports that are made after this call begins; null once
  // stopped.
  StatusPtr Fresh();

  // The latest status, once its sequence is above `sequence`; null if there is
  // none in time, or once stopped. Waiting here makes polling faster.
  StatusPtr After(uint64_t sequence, Duration timeout);

  // The latest status, without waiting or hurrying; null before the first.
  StatusPtr Latest() const;

  // Wakes every waiter.
  void Stop();
  bool stopped() const;

 private:
  void Run(const net::Security& security);
  v1::ClusterStatus Observe(Poller& poller, const net::Deployment& deployment);
  bool HasAfter(uint64_t sequence) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return latest_ && latest_->sequence() > sequence;
  }
  void Pause(Duration wave_took) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  mutable Mutex mutex_;
  std::condition_variable_any published_;
  std::condition_variable_any wanted_;
  std::shared_ptr<const net::Deployment> deployment_ ABSL_GUARDED_BY(mutex_);
  StatusPtr latest_ ABSL_GUARDED_BY(mutex_);
  uint64_t waves_begun_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t waves_wanted_ ABSL_GUARDED_BY(mutex_) = 0;
  int watchers_ ABSL_GUARDED_BY(mutex_) = 0;
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;

  // These belong to the thread.
  std::vector<Report> earlier_;
  LossMeter losses_;
  std::thread thread_;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_OBSERVER_H_
