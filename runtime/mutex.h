// A mutex whose use Clang checks. Mark what it guards with ABSL_GUARDED_BY, and
// wait on it with std::condition_variable_any. It is not absl::Mutex because
// ThreadSanitizer cannot see into the system's copy of that.

#ifndef PUSHSUM_RUNTIME_MUTEX_H_
#define PUSHSUM_RUNTIME_MUTEX_H_

#include <mutex>

#include "absl/base/thread_annotations.h"

namespace pushsum {

class ABSL_LOCKABLE Mutex {
 public:
  void lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { mutex_.lock(); }
  void unlock() ABSL_UNLOCK_FUNCTION() { mutex_.unlock(); }

 private:
  std::mutex mutex_;
};

class ABSL_SCOPED_LOCKABLE MutexLock {
 public:
  explicit MutexLock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : mutex_(mutex) {
    mutex_.lock();
  }
  MutexLock(const MutexLock&) = delete;
  ~MutexLock() ABSL_UNLOCK_FUNCTION() { mutex_.unlock(); }

 private:
  Mutex& mutex_;
};

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_MUTEX_H_
