// How to reach another program, and whose certificate to expect there.

#ifndef PUSHSUM_NET_TLS_DESTINATION_H_
#define PUSHSUM_NET_TLS_DESTINATION_H_

#include <chrono>
#include <string>

#include "core/time.h"
#include "net/tls/identity.h"

namespace pushsum::net {

struct Destination {
  std::string address;
  // Under TLS, whose certificate the server must show.
  Identity identity;
  // How long sent bytes may go unacknowledged by TCP before the connection is
  // dropped. Shorter follows a peer to a new address sooner; too short never
  // lets a slow path work.
  Duration patience = std::chrono::seconds(10);

  bool operator==(const Destination&) const = default;
};

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_TLS_DESTINATION_H_
