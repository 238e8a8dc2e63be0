// The client of a user's cost service.

#ifndef PUSHSUM_NET_COST_CLIENT_H_
#define PUSHSUM_NET_COST_CLIENT_H_

#include "config/make_task.h"
#include "net/security.h"

namespace pushsum::net {

config::CostDialer MakeCostDialer(const Security& security);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_COST_CLIENT_H_
