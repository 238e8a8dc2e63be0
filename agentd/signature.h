// Tells whether a reload changes anything for one agent.

#ifndef PUSHSUM_AGENTD_SIGNATURE_H_
#define PUSHSUM_AGENTD_SIGNATURE_H_

#include <cstdint>
#include <string>

#include "config/cluster.h"

namespace pushsum::agentd {

// Equal for two cluster files only if they give this agent the same task, data,
// neighbours and protocol. Its input is left out, since that can change while
// it runs. This reads its data files.
std::string SignatureOf(const config::Cluster& cluster, uint32_t self);

}  // namespace pushsum::agentd

#endif  // PUSHSUM_AGENTD_SIGNATURE_H_
