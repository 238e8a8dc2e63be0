// Joins an agent to an MQTT broker: readings go in, and answers come out.

#ifndef PUSHSUM_CLI_MQTT_BRIDGE_H_
#define PUSHSUM_CLI_MQTT_BRIDGE_H_

#include <vector>

#include "absl/status/status.h"
#include "cli/client/agent_client.h"
#include "cli/mqtt/broker.h"
#include "cli/mqtt/discovery.h"
#include "cli/mqtt/payload.h"

namespace pushsum::cli {

struct BridgeOptions {
  ClientFlags client;
  AgentChoice agent;
  // The bridge fills in the client's id, the subscriptions and the will.
  BrokerOptions broker;
  std::vector<Subscription> subscriptions;
  AnswerTopics topics;  // An empty topic is not published.
};

// Runs until SIGINT or SIGTERM, or until an error that waiting cannot mend.
// Call it before any thread starts.
absl::Status RunBridge(BridgeOptions options);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_MQTT_BRIDGE_H_
