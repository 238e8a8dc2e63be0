// Bounds on what the network can make a program hold.

#ifndef PUSHSUM_NET_LIMITS_H_
#define PUSHSUM_NET_LIMITS_H_

#include <cstddef>

namespace pushsum::net {

// One push: 16 bytes for each coordinate of mass, and up to 64 for each
// coordinate of the answer in its parcels.
inline constexpr size_t kMaxPushBytes = size_t{512} << 20;

// One status, which may hold every agent's estimate.
inline constexpr size_t kMaxStatusBytes = size_t{1} << 30;

// Push streams into one agent or proxy.
inline constexpr size_t kMaxPushStreams = 65'536;

// Calls being answered at once by one program, watchers included.
inline constexpr int kMaxCalls = 256;

// Refused readings that the reply to one call lists.
inline constexpr size_t kMaxRefusalsListed = 1024;

// Delayed messages that the proxy holds. Further ones are dropped and counted.
inline constexpr size_t kMaxHeldMessages = 100'000;
inline constexpr size_t kMaxHeldBytes = size_t{1} << 30;

// Messages waiting for one peer under Algorithm 1, where a newer message cannot
// replace an older one. Further ones are lost.
inline constexpr size_t kMaxQueuedMessages = 4096;
inline constexpr size_t kMaxQueuedBytes = size_t{64} << 20;

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_LIMITS_H_
