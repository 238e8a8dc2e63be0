// Signals, limits and memory of this process.

#ifndef PUSHSUM_RUNTIME_PROCESS_H_
#define PUSHSUM_RUNTIME_PROCESS_H_

#include "core/time.h"

namespace pushsum {

// Keeps SIGINT, SIGTERM, SIGHUP and SIGCHLD for WaitForSignal. Call before any
// thread starts.
void HoldSignals();

// One of the held signals, or 0 if none came in time.
int WaitForSignal(Duration timeout);

// In a daemon's environment, the descriptor of a pipe that closes once all that
// are being started with it listen.
inline constexpr char kHoldVariable[] = "PUSHSUM_HOLD";

// Waits for that, if the variable is set, or for a signal to stop. Agents that
// began one by one would converge again for each newcomer, and leave the rest
// no CPU to start with.
void AwaitStartSignal();

// Lets the process open as many files as it is allowed to.
void RaiseFileLimit();

// A daemon that a push wakes then lets the sender finish its round, and finds
// more to do when it runs. On a shared machine that saves many switches. Safe
// between fork and exec, and lasts across them.
void ScheduleAsBatch();

// Buffers for messages come and go, and glibc would hand their pages back to
// the kernel and fault them in again thousands of times a second.
void KeepFreedMemory();

}  // namespace pushsum

#endif  // PUSHSUM_RUNTIME_PROCESS_H_
