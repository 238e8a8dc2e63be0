// One thread that waits for gRPC, for a socket and for timers, and runs the
// rounds between them.

#ifndef PUSHSUM_RUNTIME_LOOP_H_
#define PUSHSUM_RUNTIME_LOOP_H_

#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <thread>
#include <vector>

#include "core/time.h"
#include "grpcpp/alarm.h"
#include "grpcpp/completion_queue.h"
#include "runtime/files.h"
#include "runtime/mutex.h"
#include "runtime/worker.h"

namespace pushsum {

class Loop {
 public:
  using Handler = std::function<void(bool ok)>;
  // Does whatever is due, and says when it next needs to run. A time in the
  // past asks for the events at hand to be handled first.
  using Step = std::function<Instant(Instant now)>;
  using Timer = std::function<void()>;

  explicit Loop(std::unique_ptr<grpc::ServerCompletionQueue> queue);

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

  // Runs `on_readable` whenever the socket has something to read. There is room
  // for one socket, and -1 is none. Call on the loop.
  void Watch(int socket, std::function<void()> on_readable) {
    socket_ = socket;
    on_readable_ = std::move(on_readable);
  }

  grpc::ServerCompletionQueue* queue() { return queue_.get(); }

 private:
  struct Request {
    const std::function<void()>* work;
    bool done = false;
  };

  void Run(const Step& step);
  void RunTimers(Instant now);
  bool HandleOne(Duration wait);
  void Poll(Duration wait);
  void Complete(void* tag, bool ok);
  void ServeRequests();

  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::multimap<Instant, std::weak_ptr<Timer>> timers_;
  size_t open_tags_ = 0;
  bool stopping_ = false;
  std::thread thread_;

  // No call waits on both gRPC's queue and a socket. So the loop waits directly
  // on whichever carries the pushes: given a socket, it lends the queue to
  // another thread, which hands over one event at a time.
  int socket_ = -1;
  std::function<void()> on_readable_;
  bool queue_lent_ = false;
  std::pair<void*, bool> handed_over_;
  Descriptor handover_signal_;

  Mutex mutex_;  // Also guards each request's `done`.
  std::condition_variable_any served_;
  std::vector<Request*> requests_ ABSL_GUARDED_BY(mutex_);
  std::unique_ptr<grpc::Alarm> alarm_ ABSL_GUARDED_BY(mutex_);

  // Last, since their jobs use the rest.
  Worker worker_;
  Worker queue_waiter_;
};

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_LOOP_H_
