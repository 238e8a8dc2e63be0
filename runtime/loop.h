// One thread that runs the push streams and the rounds between them.

#ifndef PUSHSUM_RUNTIME_LOOP_H_
#define PUSHSUM_RUNTIME_LOOP_H_

#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "core/time.h"
#include "grpcpp/alarm.h"
#include "grpcpp/completion_queue.h"
#include "runtime/worker.h"

namespace pushsum {

class Loop {
 public:
  using Handler = std::function<void(bool ok)>;
  // Does whatever is due, and says when it next needs to run. A time in the
  // past asks for the events at hand to be handled first.
  using Step = std::function<Instant(Instant now)>;
  using Timer = std::function<void()>;

  explicit Loop(std::unique_ptr<grpc::ServerCompletionQueue> queue)
      : queue_(std::move(queue)) {}

  // Waits for every tag to come back, so cancel their operations first.
  ~Loop();

  // Starts the thread. `step` runs after every event.
  void Start(Step step);

  // Runs `work` on the loop and waits for it. Call from any other thread.
  void Call(const std::function<void()>& work);

  // Runs `work`, which may block, on another thread, and then the handler on
  // the loop. Call on the loop.
  void Offload(std::function<void()> work, Handler& handler);

  // The tag for one operation on queue(). The handler must live until it has
  // run. Call on the loop.
  void* Tag(Handler& handler) {
    ++open_tags_;
    return &handler;
  }

  // Runs the timer then, if it still exists. Call on the loop.
  void At(Instant when, std::weak_ptr<Timer> timer) {
    timers_.emplace(when, std::move(timer));
  }

  grpc::ServerCompletionQueue* queue() { return queue_.get(); }

 private:
  struct Request {
    const std::function<void()>* work;
    bool done = false;
  };

  void Run(const Step& step);
  Instant RunTimers(Instant now);
  bool HandleOne(Duration wait);
  void Complete(void* tag, bool ok);
  void ServeRequests();

  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::multimap<Instant, std::weak_ptr<Timer>> timers_;
  size_t open_tags_ = 0;
  bool stopping_ = false;
  std::thread thread_;

  std::mutex mutex_;  // Guards requests_, their `done`, and the alarm.
  std::condition_variable served_;
  std::vector<Request*> requests_;
  std::unique_ptr<grpc::Alarm> alarm_;

  Worker worker_;  // Last, since its jobs use the rest.
};

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_LOOP_H_
