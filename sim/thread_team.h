// Threads that share out a range of work, again and again.

#ifndef PUSHSUM_SIM_THREAD_TEAM_H_
#define PUSHSUM_SIM_THREAD_TEAM_H_

#include <barrier>
#include <cstddef>
#include <functional>
#include <thread>
#include <vector>

namespace pushsum::sim {

class ThreadTeam {
 public:
  using Job = std::function<void(size_t begin, size_t end)>;

  // The caller's thread is one of the `size`.
  explicit ThreadTeam(size_t size) : size_(size), barrier_(size) {
    for (size_t thread = 1; thread < size; ++thread) {
      threads_.emplace_back([this, thread] {
        for (barrier_.arrive_and_wait(); job_ != nullptr;
             barrier_.arrive_and_wait()) {
          DoShare(thread);
        }
      });
    }
  }

  ~ThreadTeam() {
    job_ = nullptr;
    barrier_.arrive_and_wait();
  }

  // Runs the job over 0 to count - 1, and returns when all of it is done.
  void Run(size_t count, const Job& job) {
    if (size_ == 1) return job(0, count);
    job_ = &job;
    count_ = count;
    barrier_.arrive_and_wait();
    DoShare(0);
  }

 private:
  void DoShare(size_t thread) {
    (*job_)(count_* thread / size_, count_ * (thread + 1) / size_);
    barrier_.arrive_and_wait();
  }

  size_t size_;
  std::barrier<> barrier_;
  const Job* job_ = nullptr;
  size_t count_ = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace pushsum::sim

#endif  // PUSHSUM_SIM_THREAD_TEAM_H_
