#include "net/cost_client.h"

namespace pushsum::net {

config::CostDialer MakeCostDialer(const Security& /*security*/) { return {}; }

}  // namespace pushsum::net
