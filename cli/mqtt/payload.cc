#include "cli/mqtt/payload.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_split.h"
#include "cli/mqtt/broker.h"
#include "config/text/errors.h"
#include "config/text/names.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::cli {
namespace {

absl::StatusOr<config::NamedInput> ReadObjectPayload(
    const std::string& name, std::string_view payload,
    std::span<const Field> fields) {
  std::vector<std::string> wanted = config::FieldNames(fields);
  if (!name.empty()) wanted = {name};
  std::vector<std::string> others;
  PUSHSUM_ASSIGN_OR_RETURN(
      config::NamedInput input,
      config::ParseJsonReadings(payload, [&](const std::string& key) {
        if (wanted.empty() || config::FindByName(wanted, key) != wanted.end())
          return true;
        others.push_back(key);
        return false;
      }));
  if (input.empty()) {
    if (wanted.empty()) return config::Invalid("the object is empty");
    for (const std::string& key : others) {
      const std::string nearest = config::DidYouMean(key, wanted);
      if (!nearest.empty())
        return config::Invalid("unknown field ", config::Quoted(key), nearest);
    }
    return config::Invalid("the object has no key ",
                           config::Alternatives(wanted));
  }
  if (!fields.empty()) return input;
  if (input.readings.size() > 1) {
    return config::Invalid(
        "the object has several keys; choose one with --subscribe KEY=TOPIC");
  }
  if (input.readings[0].value == kNoReading)
    return config::Invalid(config::Quoted(input.readings[0].name), " is null");
  return config::NamedInput{{input.readings[0].value}, {}};
}

absl::StatusOr<std::string> FieldOfBareNumber(const Subscription& subscription,
                                              const std::string& topic,
                                              std::span<const Field> fields) {
  if (!subscription.name.empty()) return subscription.name;
  const std::vector<std::string> levels = absl::StrSplit(topic, '/');
  for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
    if (config::FindField(fields, *level).ok()) return *level;
  }
  // A wildcard also brings a device's other numbers, such as its uptime.
  if (fields.size() == 1 && subscription.topic == topic) return fields[0].name;
  return config::Invalid("the topic does not say which field this number is ",
                         "for; name it with --subscribe FIELD=TOPIC");
}

}  // namespace

absl::StatusOr<Subscription> Subscription::Parse(std::string_view text) {
  Subscription subscription;
  const size_t equals = text.find('=');
  if (equals < text.find('/')) {
    subscription.name = text.substr(0, equals);
    text.remove_prefix(equals + 1);
  }
  subscription.topic = text;
  PUSHSUM_RETURN_IF_ERROR(
      CheckTopic(subscription.topic, /*subscription=*/true));
  return subscription;
}

absl::StatusOr<config::NamedInput> ReadPayload(const Subscription& subscription,
                                               const std::string& topic,
                                               std::string_view payload,
                                               std::span<const Field> fields) {
  payload = config::Trim(payload);
  if (payload.starts_with('{'))
    return ReadObjectPayload(subscription.name, payload, fields);
  PUSHSUM_ASSIGN_OR_RETURN(config::NamedInput input,
                           config::ParseInputLine(payload));
  if (fields.empty() || input.values.size() != 1) return input;
  PUSHSUM_ASSIGN_OR_RETURN(const std::string field,
                           FieldOfBareNumber(subscription, topic, fields));
  return config::NamedInput{{}, {{field, input.values[0]}}};
}

}  // namespace pushsum::cli
