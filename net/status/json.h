// Statuses as the JSON that commands print and the dashboard reads.

#ifndef PUSHSUM_NET_STATUS_JSON_H_
#define PUSHSUM_NET_STATUS_JSON_H_

#include <optional>
#include <string>

#include "nlohmann/json_fwd.hpp"
#include "pushsum/v1/status.pb.h"

namespace pushsum::net {

using Json = nlohmann::ordered_json;

Json ToJson(const v1::Answer& answer);
Json ToJson(const v1::ClusterStatus& status);

// Faults are spelled as in the cluster file, but for loss, burst, duplicate and
// max-gap, which are numbers.
Json ToJson(const v1::ProxyStatus& status);

// `J` keeps the whole of nlohmann/json.hpp out of this header.
template <typename T, typename J = Json>
J OrNull(const std::optional<T>& value) {
  return value ? J(*value) : J();
}

// One line, with numbers at full precision. Never throws.
std::string ToText(const Json& json);

}  // namespace pushsum::net

#endif  // PUSHSUM_NET_STATUS_JSON_H_
