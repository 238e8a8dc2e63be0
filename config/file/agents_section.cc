#include "config/file/agents_section.h"

#include <utility>

#include "absl/container/flat_hash_map.h"
#include "config/file/inputs.h"
#include "config/file/sensor_keys.h"
#include "config/file/task_section.h"
#include "config/text/limits.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

absl::StatusOr<double> ReadWeight(const Yaml& value) {
  PUSHSUM_ASSIGN_OR_RETURN(const double weight, value.Number());
  if (weight >= 1e-100 && weight <= 1e100) return weight;
  return value.Error("weight is ", value.text(),
                     "; write a positive number, from 1e-100 to 1e100");
}

absl::Status ReadAgentKeys(const Yaml& entry, const TaskConfig& task,
                           AgentConfig& agent) {
  if (const Yaml* weight = entry.Find("weight")) {
    PUSHSUM_ASSIGN_OR_RETURN(agent.weight, ReadWeight(*weight));
  }
  PUSHSUM_RETURN_IF_ERROR(ReadAgentInput(entry, task, agent));
  PUSHSUM_ASSIGN_OR_RETURN(agent.endpoint, ReadEndpoint(entry));
  return ReadAgentTask(entry, task, agent);
}

// An entry is a map, or just an id.
absl::Status ReadAgentEntry(const Yaml& entry,
                            const std::vector<std::string>& keys,
                            const TaskConfig& task, Roster& roster) {
  const Yaml* id = &entry;
  if (entry.is_map()) {
    PUSHSUM_RETURN_IF_ERROR(entry.CheckKeys(keys));
    PUSHSUM_ASSIGN_OR_RETURN(id, entry.Require("id"));
  }
  PUSHSUM_ASSIGN_OR_RETURN(const std::string text, id->Text());
  PUSHSUM_ASSIGN_OR_RETURN(const uint32_t agent,
                           id->place().Locate(roster.Add(text)));
  if (!entry.is_map()) return absl::OkStatus();
  return ReadAgentKeys(entry, task, roster[agent]);
}

absl::Status ReadAgentList(const Yaml& list, const TaskConfig& task,
                           Roster& roster) {
  std::vector<std::string> keys = WithEndpointKeys(
      {"id", "input", "input-file", "input-files", "relay", "weight"});
  for (std::string& key : AgentTaskKeys()) keys.push_back(std::move(key));
  InputChecker inputs;
  absl::flat_hash_map<std::string, std::string> address_owners;
  for (const Yaml& entry : list.children()) {
    PUSHSUM_RETURN_IF_ERROR(ReadAgentEntry(entry, keys, task, roster));
    const AgentConfig& agent = roster[roster.size() - 1];
    PUSHSUM_RETURN_IF_ERROR(entry.place().Locate(inputs.Check(agent)));
    const std::string& address = agent.endpoint.address;
    if (address.empty() || address.ends_with(":0")) continue;
    const auto [owner, fresh] = address_owners.emplace(address, agent.id);
    if (!fresh) {
      return entry.Error(Quoted(agent.id), " and ", Quoted(owner->second),
                         " both have the address ", address,
                         "; give each its own");
    }
  }
  roster.Close();
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadAgentsSection(const Yaml& agents, const TaskConfig& task,
                               Roster& roster) {
  if (agents.is_scalar()) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t count, agents.Count(1, kMaxAgents));
    roster.AddNumbered(count);
    return absl::OkStatus();
  }
  if (!agents.is_list() || agents.children().empty()) {
    return agents.Error("`agents` takes a count or a list of at least one; ",
                        "write each agent like `- {id: north, input: 21.5}`");
  }
  return ReadAgentList(agents, task, roster);
}

std::vector<std::string> WithEndpointKeys(std::vector<std::string> keys) {
  for (const EndpointField& field : kEndpointFields) {
    keys.emplace_back(field.key);
  }
  return keys;
}

absl::StatusOr<Endpoint> ReadEndpoint(const Yaml& map) {
  Endpoint endpoint;
  for (const EndpointField& field : kEndpointFields) {
    if (const Yaml* value = map.Find(field.key)) {
      PUSHSUM_ASSIGN_OR_RETURN(endpoint.*field.member, ReadAddress(*value));
    }
  }
  return endpoint;
}

absl::StatusOr<std::string> ReadAddress(const Yaml& value) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string text, value.Text());
  PUSHSUM_RETURN_IF_ERROR(value.place().Locate(ParseHostPort(text).status()));
  return text;
}

}  // namespace pushsum::config
