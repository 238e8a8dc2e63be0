// From what a device publishes to an agent's input.

#ifndef PUSHSUM_CLI_MQTT_PAYLOAD_H_
#define PUSHSUM_CLI_MQTT_PAYLOAD_H_

#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "config/table/named_input.h"

namespace pushsum::cli {

struct Subscription {
  // "TOPIC" or "NAME=TOPIC".
  static absl::StatusOr<Subscription> Parse(std::string_view text);

  std::string topic;
  // The field that a bare number is for, and the one key to take of an object.
  std::string name;
};

// `fields` are those of the agent's summary, and empty for any other task.
//
// Devices publish more than was asked for, such as their battery's charge. So
// the keys of an object that are no fields are ignored, unless none is a field.
// A bare number is for the subscription's field, or else for the last level of
// the topic that names one, or else for the only field.
absl::StatusOr<config::NamedInput> ReadPayload(const Subscription& subscription,
                                               const std::string& topic,
                                               std::string_view payload,
                                               std::span<const Field> fields);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_MQTT_PAYLOAD_H_
