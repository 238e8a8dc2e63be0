// A thread that does jobs in the order in which they come.

#ifndef PUSHSUM_RUNTIME_WORKER_H_
#define PUSHSUM_RUNTIME_WORKER_H_

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace pushsum {

// Finishes every job before it goes.
class Worker {
 public:
  // The first job starts the thread.
  void Post(std::function<void()> job) {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    posted_.notify_one();
    if (!thread_.joinable()) {
      thread_ =
          std::jthread([this](const std::stop_token& stop) { Run(stop); });
    }
  }

 private:
  void Run(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (posted_.wait(lock, stop, [this] { return !jobs_.empty(); })) {
      const std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      lock.unlock();
      job();
      lock.lock();
    }
  }

  std::mutex mutex_;
  std::condition_variable_any posted_;
  std::deque<std::function<void()>> jobs_;
  std::jthread thread_;
};

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_WORKER_H_
