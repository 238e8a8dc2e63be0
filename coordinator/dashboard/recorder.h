// Follows the observer into a history, and tells pages what there is to see.

#ifndef PUSHSUM_COORDINATOR_DASHBOARD_RECORDER_H_
#define PUSHSUM_COORDINATOR_DASHBOARD_RECORDER_H_

#include <condition_variable>
#include <mutex>
#include <thread>

#include "coordinator/dashboard/history.h"
#include "coordinator/observer.h"
#include "core/time.h"
#include "net/status/json.h"

namespace pushsum::coordinator {

// Hurries the observer only while a page is looking; otherwise it takes the
// statuses that come anyway, and costs the agents nothing. Thread-safe.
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

  std::mutex mutex_;  // Guards the members up to the next blank line.
  std::condition_variable stopping_;
  History history_;
  Observer::StatusPtr latest_;
  Instant watched_until_{};
  bool stopped_ = false;

  std::thread thread_;
};

}  // namespace pushsum::coordinator

#endif  // PUSHSUM_COORDINATOR_DASHBOARD_RECORDER_H_
