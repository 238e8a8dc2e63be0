#include "cli/mqtt/bridge.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/client/feed.h"
#include "cli/mqtt/publisher.h"
#include "config/text/errors.h"
#include "config/text/names.h"
#include "core/random.h"
#include "core/status_macros.h"
#include "runtime/log.h"
#include "runtime/process.h"

namespace pushsum::cli {
namespace {

// The same at every start, so that the broker ends a dead predecessor's session
// at once, and does not send its will after this bridge has said `online`.
std::string BridgeClientId(const BridgeOptions& options) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  uint64_t hash = Mix(0, host.data());
  for (const std::string& text :
       {options.agent.id, options.agent.address, options.client.coordinator,
        options.topics.answer})
    hash = Mix(hash, text);
  for (const Subscription& each : options.subscriptions)
    hash = Mix(Mix(hash, each.name), each.topic);
  // Brokers need not accept more than 23 letters and digits.
  return absl::StrFormat("pushsum%016x", hash);
}

bool IsToldToStop(Duration wait) {
  const int signal = WaitForSignal(wait);
  return signal == SIGINT || signal == SIGTERM;
}

class Bridge {
 public:
  Bridge(const BridgeOptions& options, Broker& broker)
      : options_(options), broker_(broker) {}

  absl::Status Step() {
    if (!feed_) PUSHSUM_RETURN_IF_ERROR(FindAgent());
    if (!feed_) return absl::OkStatus();
    if (fields_) {
      for (const BrokerMessage& message : broker_.TakeMessages()) Take(message);
    }
    PUSHSUM_RETURN_IF_ERROR(feed_->Tend());
    const v1::AgentStatus* status = feed_->agent();
    if (status != nullptr) PUSHSUM_RETURN_IF_ERROR(Meet(*status));
    if (status == nullptr && publisher_) publisher_->Redial();
    // A stalled agent still holds its last answer, which no longer applies.
    SayAvailable(status != nullptr && !(status->state() == v1::STATE_STALLED &&
                                        status->has_answer()));
    return absl::OkStatus();
  }

  void SayAvailable(bool available) {
    if (options_.topics.availability.empty()) return;
    broker_.Retain(options_.topics.availability,
                   available ? "online" : "offline");
  }

 private:
  absl::Status FindAgent() {
    absl::StatusOr<AgentClient> agent =
        AgentClient::Open(options_.client, options_.agent);
    if (!absl::IsUnavailable(agent.status())) {
      PUSHSUM_ASSIGN_OR_RETURN(agent_, std::move(agent));
      feed_.emplace(*agent_, [](const std::string& text) {
        Log(Level::kWarning, "feed", text);
      });
    } else if (!std::exchange(said_waiting_, true)) {
      Log(Level::kWarning, "agent", agent.status().message(),
          "; waiting for it");
      SayAvailable(false);
    }
    return absl::OkStatus();
  }

  absl::Status Meet(const v1::AgentStatus& status) {
    if (std::exchange(fields_, FieldsOf(status))) return absl::OkStatus();
    for (const Subscription& each : options_.subscriptions) {
      if (each.name.empty() || fields_->empty()) continue;
      PUSHSUM_RETURN_IF_ERROR(config::FindField(*fields_, each.name).status());
    }
    Log(Level::kInfo, "agent", "bridging agent ", Printable(status.id()),
        " at ", agent_->agent().address);
    if (!options_.topics.answer.empty())
      publisher_.emplace(*agent_, status.cluster(), options_.topics, broker_);
    return absl::OkStatus();
  }

  // A wide subscription also brings back what this bridge has published.
  bool IsOwn(const std::string& topic) const {
    const AnswerTopics& own = options_.topics;
    return topic == own.answer || topic == own.availability ||
           (!own.discovery_prefix.empty() &&
            topic.starts_with(own.discovery_prefix + "/sensor/pushsum_"));
  }

  void Take(const BrokerMessage& message) {
    for (const Subscription& subscription : options_.subscriptions) {
      if (IsOwn(message.topic) ||
          !TopicMatches(subscription.topic, message.topic))
        continue;
      absl::StatusOr<config::NamedInput> input =
          ReadPayload(subscription, message.topic, message.payload, *fields_);
      if (!input.ok()) {
        feed_->Refuse(message.topic, std::string(input.status().message()));
        continue;
      }
      if (message.replayed) DropWhatExpires(message.topic, *input);
      if (!input->empty())
        feed_->Add(*std::move(input), message.topic, message.arrived_at);
    }
  }

  // The sensor may have died long ago, with its last reading still retained.
  void DropWhatExpires(const std::string& topic,
                       config::NamedInput& input) const {
    const auto expires = [&](const config::NamedReading& reading) {
      const auto field =
          config::FindByName(*fields_, reading.name, &Field::name);
      return field != fields_->end() && field->expire;
    };
    if (std::erase_if(input.readings, expires) == 0) return;
    Log(Level::kInfo, "retained", Printable(topic),
        ": a retained reading is of unknown age, so a field with `expire` "
        "waits for the next one");
  }

  const BridgeOptions& options_;
  Broker& broker_;
  bool said_waiting_ = false;
  std::optional<AgentClient> agent_;
  std::optional<Feed> feed_;
  std::optional<std::vector<Field>> fields_;  // Unset until the agent has said.
  std::optional<Publisher> publisher_;
};

}  // namespace

absl::Status RunBridge(BridgeOptions options) {
  HoldSignals();
  PUSHSUM_RETURN_IF_ERROR(Client::Open(options.client).status());
  options.broker.client_id = BridgeClientId(options);
  options.broker.will_topic = options.topics.availability;
  options.broker.will_payload = "offline";
  for (const Subscription& each : options.subscriptions) {
    if (std::ranges::count(options.broker.subscriptions, each.topic) == 0)
      options.broker.subscriptions.push_back(each.topic);
  }
  PUSHSUM_ASSIGN_OR_RETURN(const auto broker, Broker::Start(options.broker));
  Bridge bridge(options, *broker);
  while (!IsToldToStop(std::chrono::milliseconds(25)))
    PUSHSUM_RETURN_IF_ERROR(bridge.Step());
  return absl::OkStatus();
}

}  // namespace pushsum::cli
