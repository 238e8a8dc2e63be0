// A thread that does jobs in the order in which they come.

#ifndef PUSHSUM_RUNTIME_WORKER_H_
#define PUSHSUM_RUNTIME_WORKER_H_

#include <condition_variable>
#include <deque>
#include <functional>
#include <thread>
#include <utility>

#include "runtime/mutex.h"

namespace pushsum {

// Finishes every job before it goes.
class Worker {
 public:
  // The first job starts the thread.
  void Post(std::function<void()> job) {
    const MutexLock lock(mutex_);
    jobs_.push_back(std::move(job));
    posted_.notify_one();
    if (!thread_.joinable()) {
      thread_ =
          std::jthread([this](const std::stop_token& stop) { Run(stop); });
    }
  }

 private:
  void Run(const std::stop_token& stop) {
    const MutexLock lock(mutex_);
    const auto has_job = [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
      return !jobs_.empty();
    };
    while (posted_.wait(mutex_, stop, has_job)) {
      const std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      mutex_.unlock();
      job();
      mutex_.lock();
    }
  }

  Mutex mutex_;
  std::condition_variable_any posted_;
  std::deque<std::function<void()>> jobs_ ABSL_GUARDED_BY(mutex_);
  std::jthread thread_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_WORKER_H_
