#include "coordinator/dashboard/fault_change.h"

#include "config/fault_values.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "net/status/codec.h"
#include "nlohmann/json.hpp"

namespace pushsum::coordinator {
namespace {

absl::StatusOr<v1::Faults> FaultsOfJson(const nlohmann::json& object) {
  Faults faults;
  for (const auto& [key, value] : object.items()) {
    if (!value.is_string() && !value.is_number()) {
      return config::Invalid(config::Quoted(key), " must be text or a number");
    }
    PUSHSUM_RETURN_IF_ERROR(config::ParseFault(
        key, value.is_string() ? value.get<std::string>() : value.dump(),
        faults));
  }
  // Here as well as in the proxy, so that a bad change clears nothing.
  PUSHSUM_RETURN_IF_ERROR(faults.Validate());
  return net::EncodeFaults(faults);
}

absl::Status ReadChangeField(const std::string& key,
                             const nlohmann::json& value, FaultChange& change) {
  if (key == "from" && value.is_string()) {
    change.set.set_sender(value.get<std::string>());
  } else if (key == "to" && value.is_string()) {
    change.set.set_recipient(value.get<std::string>());
  } else if (key == "cut" && value.is_boolean()) {
    change.set.set_cut(value.get<bool>());
  } else if (key == "clear" && value.is_boolean()) {
    change.clear = value.get<bool>();
  } else if (key == "faults" && value.is_object()) {
    PUSHSUM_ASSIGN_OR_RETURN(*change.set.mutable_faults(), FaultsOfJson(value));
  } else {
    return config::Invalid(config::Quoted(key),
                           " is unknown or of the wrong type; give from and to "
                           "(text), faults (an object), cut and clear (true or "
                           "false)");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<FaultChange> ParseFaultChange(const std::string& json) {
  const auto object =
      nlohmann::json::parse(json, nullptr, /*allow_exceptions=*/false);
  if (!object.is_object()) {
    return config::Invalid("the request is not a JSON object");
  }
  FaultChange change;
  for (const auto& [key, value] : object.items()) {
    PUSHSUM_RETURN_IF_ERROR(ReadChangeField(key, value, change));
  }
  // To the proxy, an empty id would mean every agent.
  if (change.set.sender().empty() || change.set.recipient().empty()) {
    return config::Invalid("name the link with from and to");
  }
  return change;
}

}  // namespace pushsum::coordinator
