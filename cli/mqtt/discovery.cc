#include "cli/mqtt/discovery.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "config/text/values.h"
#include "core/random.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

constexpr int kMostDiscoveredValues = 16;

struct DiscoveredSensor {
  std::string name;
  std::string expression;  // In Jinja, on the answer as `value_json`.
};

// Ids may hold only letters, digits and underscores. The hash keeps apart the
// names that differ in nothing else.
std::string DiscoveryId(const std::string& name) {
  std::string id = absl::AsciiStrToLower(name.substr(0, 48));
  std::ranges::replace_if(
      id, [](char c) { return !absl::ascii_isalnum(c); }, '_');
  return absl::StrFormat("%s_%08x", id, static_cast<uint32_t>(Mix(0, name)));
}

std::vector<DiscoveredSensor> SensorsOfAnswer(const v1::Answer& answer) {
  std::vector<DiscoveredSensor> sensors = {
      {"members", R"(value_json["members"])"}};
  for (const v1::FieldSummary& field : answer.fields()) {
    // A JSON string is also one of Jinja, so any name stays text.
    const std::string found = absl::StrCat(R"(value_json["fields"][)",
                                           net::ToText(field.name()), "]");
    for (const char* key : {"count", "sum", "mean", "min", "max", "stddev"}) {
      sensors.push_back({absl::StrCat(field.name(), " ", key),
                         absl::StrCat(found, "[\"", key, "\"]")});
    }
    for (const v1::FieldSummary::Quantile& quantile : field.quantiles()) {
      const std::string level = config::FormatNumber(quantile.level());
      sensors.push_back(
          {absl::StrCat(field.name(), " quantile ", level),
           absl::StrCat("(", found, R"(["quantiles"] or {}).get(")", level,
                        "\")")});
    }
  }
  if (!answer.fields().empty()) return sensors;
  for (int c = 0; c < std::min(answer.values_size(), kMostDiscoveredValues);
       ++c) {
    sensors.push_back(
        {answer.values_size() == 1 ? "value" : absl::StrCat("value ", c),
         absl::StrCat(R"(value_json["values"][)", c, "]")});
  }
  if (answer.has_allocation())
    sensors.push_back({"allocation", R"(value_json["allocation"])"});
  return sensors;
}

}  // namespace

std::map<std::string, std::string> DiscoveryMessages(const AnswerTopics& topics,
                                                     const std::string& cluster,
                                                     const v1::Answer& answer) {
  const std::string device = "pushsum_" + DiscoveryId(topics.answer);
  std::map<std::string, std::string> messages;
  for (const DiscoveredSensor& sensor : SensorsOfAnswer(answer)) {
    const std::string id = DiscoveryId(sensor.name);
    messages[absl::StrCat(topics.discovery_prefix, "/sensor/", device, "/", id,
                          "/config")] =
        net::ToText({{"name", sensor.name},
                     {"unique_id", absl::StrCat(device, "_", id)},
                     {"state_topic", topics.answer},
                     {"availability_topic", topics.availability},
                     {"value_template", "{{ " + sensor.expression + " }}"},
                     {"state_class", "measurement"},
                     {"device",
                      {{"identifiers", net::Json::array({device})},
                       {"name", cluster},
                       {"manufacturer", "pushsum"}}}});
  }
  return messages;
}

}  // namespace pushsum::cli
