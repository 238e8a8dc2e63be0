// pushsum mqtt.

#include <memory>
#include <utility>

#include "cli/commands/commands.h"
#include "cli/mqtt/bridge.h"
#include "config/text/errors.h"
#include "core/status_macros.h"
#include "runtime/files.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

struct MqttFlags {
  BridgeOptions bridge;
  std::string broker;
  std::vector<std::string> subscriptions;
  std::string password_file;
  bool discovery = false;
  std::string discovery_prefix = "homeassistant";
};

absl::Status ReadBrokerFlags(const MqttFlags& flags, BrokerOptions& broker) {
  PUSHSUM_ASSIGN_OR_RETURN(broker.address, config::ParseHostPort(flags.broker));
  if (broker.certificate_file.empty() != broker.key_file.empty())
    return config::Invalid(
        "give both --broker-cert and --broker-key, or neither");
  broker.tls |= !broker.ca_file.empty() || !broker.key_file.empty();
  if (flags.password_file.empty()) return absl::OkStatus();
  if (broker.username.empty())
    return config::Invalid("--password-file needs --username");
  PUSHSUM_ASSIGN_OR_RETURN(const std::string text,
                           ReadBytes(flags.password_file));
  broker.password = text.substr(0, text.find_first_of("\r\n"));
  if (!broker.password.empty()) return absl::OkStatus();
  return config::Place{flags.password_file, 1}.Error(
      "the line is empty; write the password on it");
}

absl::Status ReadTopicFlags(const MqttFlags& flags, BridgeOptions& bridge) {
  for (const std::string& text : flags.subscriptions) {
    PUSHSUM_ASSIGN_OR_RETURN(bridge.subscriptions.emplace_back(),
                             Subscription::Parse(text));
  }
  AnswerTopics& topics = bridge.topics;
  if (topics.answer.empty()) {
    if (flags.discovery) return config::Invalid("--discovery needs --publish");
    if (bridge.subscriptions.empty())
      return config::Invalid("give --subscribe, --publish or both");
  } else if (topics.availability.empty()) {
    topics.availability = topics.answer + "/availability";
  }
  if (flags.discovery) topics.discovery_prefix = flags.discovery_prefix;
  for (const std::string& topic :
       {topics.answer, topics.availability, topics.discovery_prefix}) {
    if (!topic.empty())
      PUSHSUM_RETURN_IF_ERROR(CheckTopic(topic, /*subscription=*/false));
  }
  return absl::OkStatus();
}

absl::Status BridgeToMqtt(const MqttFlags& flags) {
  BridgeOptions bridge = flags.bridge;
  PUSHSUM_RETURN_IF_ERROR(ReadBrokerFlags(flags, bridge.broker));
  PUSHSUM_RETURN_IF_ERROR(ReadTopicFlags(flags, bridge));
  if (!bridge.subscriptions.empty() && bridge.agent.id.empty() &&
      bridge.agent.address.empty()) {
    return config::Invalid(
        "say which agent the readings are for, by its id or with --address");
  }
  ConfigureLog({.source = "mqtt"});
  return RunBridge(std::move(bridge));
}

}  // namespace

void AddMqtt(Command& program) {
  Command command = program.Sub(
      "mqtt", "Feed an agent from an MQTT broker, and publish its answers",
      "pushsum mqtt --address 127.0.0.1:7400 --broker 127.0.0.1:1883 "
      "--subscribe zigbee2mqtt/north --publish pushsum/greenhouse\n"
      "pushsum mqtt north --broker hub.lan:8883 --broker-ca ca.crt --username "
      "north --password-file secret --subscribe temperature=attic/t");
  auto flags = std::make_shared<MqttFlags>();
  BridgeOptions& bridge = flags->bridge;
  command.Argument("AGENT", bridge.agent.id, "The agent's id",
                   /*required=*/false);
  bridge.agent.AddTo(command);
  command.Option("--broker HOST:PORT", flags->broker, "The MQTT broker",
                 /*required=*/true);
  command.Repeated("--subscribe [FIELD=]TOPIC", flags->subscriptions,
                   "Take readings from this topic; may be repeated");
  command.Option("--publish TOPIC", bridge.topics.answer,
                 "Publish each answer here, as retained JSON");
  command.Option("--availability TOPIC", bridge.topics.availability,
                 "Publish online or offline here; by default the topic of "
                 "--publish, with /availability added");
  command.Flag("--discovery", flags->discovery,
               "Announce the answer's numbers to Home Assistant");
  command.Option(
      "--discovery-prefix TOPIC", flags->discovery_prefix,
      "The topic under which Home Assistant looks for announcements");
  command.Option("--username NAME", bridge.broker.username,
                 "The user to log in to the broker as");
  command.Option("--password-file FILE", flags->password_file,
                 "A file whose first line is that user's password");
  command.Flag("--broker-tls", bridge.broker.tls,
               "Reach the broker over TLS, trusting the system's authorities");
  command.Option("--broker-ca FILE", bridge.broker.ca_file,
                 "Reach the broker over TLS, trusting only this authority");
  command.Option("--broker-cert FILE", bridge.broker.certificate_file,
                 "A certificate to show to the broker");
  command.Option("--broker-key FILE", bridge.broker.key_file,
                 "That certificate's key");
  bridge.client.AddTo(command);
  command.Action([=] { return BridgeToMqtt(*flags); });
}

}  // namespace pushsum::cli
