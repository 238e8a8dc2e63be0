// The messages that make an answer's numbers appear in Home Assistant.

#ifndef PUSHSUM_CLI_MQTT_DISCOVERY_H_
#define PUSHSUM_CLI_MQTT_DISCOVERY_H_

#include <map>
#include <string>

#include "pushsum/v1/status.pb.h"

namespace pushsum::cli {

struct AnswerTopics {
  std::string answer;
  std::string availability;
  std::string discovery_prefix;  // Empty for no discovery.
};

// Each message by its topic. There is a sensor for every statistic of a
// summary's fields, or else for the first values, and one for the members.
std::map<std::string, std::string> DiscoveryMessages(const AnswerTopics& topics,
                                                     const std::string& cluster,
                                                     const v1::Answer& answer);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_MQTT_DISCOVERY_H_
