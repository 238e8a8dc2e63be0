// Whom a push is from and for, and what it is about.

#ifndef PUSHSUM_NET_PUSH_ENVELOPE_H_
#define PUSHSUM_NET_PUSH_ENVELOPE_H_

#include <string>

namespace pushsum::net {

struct Envelope {
  // Different for each link of each cluster, since no name holds a zero byte.
  std::string JoinedNames() const {
    return cluster + '\0' + sender + '\0' + recipient;
  }

  bool operator==(const Envelope&) const = default;

  std::string cluster;
  std::string task;
  std::string sender;
  std::string recipient;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_PUSH_ENVELOPE_H_
