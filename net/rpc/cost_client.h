// The client of a user's cost service.

#ifndef PUSHSUM_NET_RPC_COST_CLIENT_H_
#define PUSHSUM_NET_RPC_COST_CLIENT_H_

#include "config/task/make_task.h"
#include "net/tls/security.h"

namespace pushsum::net {

// The costs that it makes hold up their caller for at most 20 ms; a later
// answer is collected when the same x is asked about again.
//
// A service belongs to its agent, so under TLS it shows that agent's
// certificate.
config::CostDialer MakeCostDialer(const Security& security);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_RPC_COST_CLIENT_H_
