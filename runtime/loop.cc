#include "runtime/loop.h"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <utility>

#include "absl/time/time.h"
#include "runtime/clock.h"
#include "runtime/supervisor.h"

namespace pushsum {
namespace {

// A flood of events must not keep the step from running.
constexpr int kMostEventsPerStep = 256;

// gRPC rounds its deadlines up to whole milliseconds, which is several rounds.
// Shorter waits are naps, with a look at the queue between them.
constexpr Duration kShortestQueueWait = std::chrono::microseconds(700);
constexpr Duration kNap = std::chrono::microseconds(150);

}  // namespace

Loop::Loop(std::unique_ptr<grpc::ServerCompletionQueue> queue)
    : queue_(std::move(queue)), handover_signal_(eventfd(0, EFD_CLOEXEC)) {}

Loop::~Loop() {
  if (thread_.joinable()) {
    Call([this] { stopping_ = true; });
    thread_.join();
  }
  queue_->Shutdown();
  void* tag = nullptr;
  bool ok = false;
  while (queue_->Next(&tag, &ok)) {
  }
}

void Loop::Start(Step step) {
  thread_ = std::thread([this, step = std::move(step)] { Run(step); });
}

void Loop::Call(const std::function<void()>& work) {
  Request request{&work};
  const MutexLock lock(mutex_);
  requests_.push_back(&request);
  if (!alarm_) {
    alarm_ = std::make_unique<grpc::Alarm>();
    alarm_->Set(queue_.get(), gpr_inf_past(GPR_CLOCK_MONOTONIC), this);
  }
  served_.wait(mutex_, [&] { return request.done; });
}

void Loop::Offload(std::function<void()> work, Handler& handler) {
  worker_.Post([this, work = std::move(work), tag = Tag(handler)] {
    work();
    Call([&] { Complete(tag, /*ok=*/true); });
  });
}

void Loop::Complete(void* tag, bool ok) {
  if (tag == this) return ServeRequests();
  --open_tags_;
  (*static_cast<Handler*>(tag))(ok);
}

void Loop::ServeRequests() {
  mutex_.lock();
  alarm_.reset();
  for (Request* request : std::exchange(requests_, {})) {
    mutex_.unlock();
    (*request->work)();
    mutex_.lock();
    request->done = true;
  }
  mutex_.unlock();
  served_.notify_all();
}

bool Loop::HandleOne(Duration wait) {
  const gpr_timespec deadline =
      wait > Duration(0)
          ? gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                         gpr_time_from_micros(wait.count(), GPR_TIMESPAN))
          : gpr_inf_past(GPR_CLOCK_MONOTONIC);
  void* tag = nullptr;
  bool ok = false;
  if (queue_->AsyncNext(&tag, &ok, deadline) !=
      grpc::CompletionQueue::GOT_EVENT) {
    return false;
  }
  Complete(tag, ok);
  return true;
}

void Loop::Poll(Duration wait) {
  if (!std::exchange(queue_lent_, true)) {
    queue_waiter_.Post([this] {
      queue_->Next(&handed_over_.first, &handed_over_.second);
      eventfd_write(handover_signal_.get(), 1);
    });
  }
  pollfd waits[] = {{socket_, POLLIN, 0}, {handover_signal_.get(), POLLIN, 0}};
  const timespec timeout = absl::ToTimespec(absl::FromChrono(wait));
  if (ppoll(waits, 2, &timeout, nullptr) <= 0) return;
  if (waits[0].revents != 0) on_readable_();
  if (eventfd_t count = 0;
      waits[1].revents != 0 && eventfd_read(waits[1].fd, &count) == 0) {
    queue_lent_ = false;
    Complete(handed_over_.first, handed_over_.second);
  }
}

void Loop::RunTimers(Instant now) {
  while (!timers_.empty() && timers_.begin()->first <= now) {
    const std::shared_ptr<Timer> timer =
        timers_.extract(timers_.begin()).mapped().lock();
    if (timer) (*timer)();
  }
}

void Loop::Run(const Step& step) {
  constexpr Duration kLongestWait = std::chrono::seconds(10);
  pthread_setname_np(pthread_self(), "loop");
  Watchdog watchdog;
  while (!stopping_) {
    const Instant now = Now();
    RunTimers(now);
    Instant due = std::min(step(now), watchdog.Feed(now));
    if (!timers_.empty()) due = std::min(due, timers_.begin()->first);
    const Duration wait = due - now;
    if (socket_ >= 0 || queue_lent_) {
      Poll(std::clamp(wait, Duration(0), kLongestWait));
    } else if (wait <= Duration(0)) {
      for (int i = 0; i < kMostEventsPerStep && HandleOne(Duration(0));) ++i;
    } else if (wait >= kShortestQueueWait) {
      HandleOne(std::min(wait, kLongestWait));
    } else if (!HandleOne(Duration(0))) {
      std::this_thread::sleep_for(std::min(wait, kNap));
    }
  }
  while (open_tags_ > 0) HandleOne(kLongestWait);
}

}  // namespace pushsum
