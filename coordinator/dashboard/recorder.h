// Records the observer's statuses in a history, and serves them to pages.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_RECORDER_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_RECORDER_H_

#include <condition_variable>
#include <thread>

#include "coordinator/dashboard/history.h"
#include "coordinator/observer.h"
#include "core/time.h"
#include "net/status/json.h"
#include "runtime/mutex.h"

namespace pushsum::coordinator {

// It makes the observer poll faster only while a page is looking. Otherwise it
// records the statuses that come anyway, and costs the agents nothing.
// Thread-safe.
class Recorder {
 public:
  explicit Recorder(Observer& observer);
  ~Recorder();

  // The latest `status`, with its vectors cut short, their true `dimension`,
  // and the `history`. The status is null until there is one.
  net::Json Look(const History::Query& query);

 private:
  void Run();

  Observer& observer_;

  Mutex mutex_;
  std::condition_variable_any stopping_;
  History history_ ABSL_GUARDED_BY(mutex_);
  Observer::StatusPtr latest_ ABSL_GUARDED_BY(mutex_);
  Instant watched_until_ ABSL_GUARDED_BY(mutex_){};
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;

  std::thread thread_;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_RECORDER_H_
