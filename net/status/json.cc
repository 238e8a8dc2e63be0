#include "net/status/json.h"

#include <map>
#include <vector>

#include "config/fault_values.h"
#include "config/text/values.h"
#include "net/status/codec.h"
#include "net/status/fields.h"
#include "net/status/schema.h"
#include "nlohmann/json.hpp"

namespace pushsum::net {
namespace {

template <typename Repeated>
Json JsonList(const Repeated& items) {
  return std::vector<typename Repeated::value_type>(items.begin(), items.end());
}

Json NonZeroCounts(const google::protobuf::Map<std::string, uint64_t>& counts) {
  std::map<std::string, uint64_t> sorted(counts.begin(), counts.end());
  std::erase_if(sorted, [](const auto& entry) { return entry.second == 0; });
  return sorted;
}

Json NameOrNull(const std::string& name) {
  return name.empty() ? Json() : Json(name);
}

template <typename Message>
void AddBalance(const Message& message, Json& out) {
  if (!message.has_supply()) return;
  out["supply"] = message.supply();
  out["demand"] = message.demand();
}

// For an AgentStatus or an Answer.
template <typename Message>
void AddDispatch(const Message& message, Json& out) {
  if (message.has_allocation()) out["allocation"] = message.allocation();
  if (message.has_supply())
    out["allocations"] = JsonList(message.allocations());
  AddBalance(message, out);
}

Json AgentJson(const v1::AgentStatus& agent) {
  Json out = {{"id", agent.id()},
              {"up", agent.up()},
              {"members", agent.members()},
              {"estimate", JsonList(agent.estimate())}};
  if (!agent.address().empty()) out["address"] = agent.address();
  AddDispatch(agent, out);
  if (agent.has_objective()) out["objective"] = agent.objective();
  if (agent.has_optimality()) out["optimality"] = agent.optimality();
  if (!agent.iterate().empty()) out["iterate"] = JsonList(agent.iterate());
  if (!agent.warnings().empty()) out["warnings"] = JsonList(agent.warnings());
  if (!agent.failure().empty()) out["failure"] = agent.failure();
  if (!agent.up()) return out;
  out["stale"] = agent.stale();
  out["rounds"] = agent.rounds();
  out["part"] = agent.part();
  // As text, since many JSON readers round numbers this large.
  out["epoch"] = std::to_string(agent.epoch());
  out["at_rest"] = agent.at_rest();
  out["starved"] = agent.starved();
  if (!agent.refused().empty()) out["refused"] = NonZeroCounts(agent.refused());
  if (!agent.ratio().empty()) out["ratio"] = JsonList(agent.ratio());
  if (!agent.readings().empty()) out["readings"] = ReadingsJson(agent);
  if (agent.has_steps()) {
    out["steps"] = agent.steps();
    out["late"] = JsonList(agent.late());
  }
  // Version 0.1 knows none of the rest.
  if (agent.state() == v1::STATE_UNSPECIFIED) return out;
  out["state"] = StateName(agent.state());
  out["reason"] = agent.reason();
  out["answer"] = agent.has_answer() ? ToJson(agent.answer()) : Json();
  out["waiting_seconds"] = agent.waiting_seconds();
  out["up_parent"] = NameOrNull(agent.up_parent());
  out["down_parent"] = NameOrNull(agent.down_parent());
  return out;
}

Json LinkJson(const v1::LinkStatus& link) {
  const char* state = link.state() == v1::LINK_STATE_HEARD     ? "heard"
                      : link.state() == v1::LINK_STATE_SILENT  ? "silent"
                      : link.state() == v1::LINK_STATE_AWAITED ? "awaited"
                                                               : "unknown";
  return {{"from", link.sender()},
          {"to", link.recipient()},
          {"state", state},
          {"received", link.received()},
          {"missed", link.missed()},
          {"loss", link.loss()},
          {"silence_seconds", link.silence_seconds()}};
}

Json FaultsJson(const v1::Faults& faults) {
  Json out = Json::object();
  for (const auto& [key, value] : config::FormatFaults(DecodeFaults(faults))) {
    out[key] = value;
  }
  if (faults.has_loss()) out["loss"] = faults.loss();
  if (faults.has_burst()) out["burst"] = faults.burst();
  if (faults.has_duplicate()) out["duplicate"] = faults.duplicate();
  if (faults.has_max_gap()) out["max-gap"] = faults.max_gap();
  return out;
}

}  // namespace

Json ToJson(const v1::Answer& answer) {
  Json out = {{"state", StateName(answer.state())},
              {"values", JsonList(answer.values())},
              {"members", answer.members()},
              {"missing", JsonList(answer.missing())},
              {"sequence", answer.sequence()},
              {"age_seconds", answer.age_seconds()}};
  if (answer.has_schema())
    AddSchema(answer.schema(), answer.values_size(), out);
  if (!answer.fields().empty()) out["fields"] = FieldsJson(answer.fields());
  if (!answer.sum().empty()) out["sum"] = JsonList(answer.sum());
  AddDispatch(answer, out);
  return out;
}

Json ToJson(const v1::ClusterStatus& status) {
  Json out = {{"state", StateName(status.state())},
              {"reason", status.reason()},
              {"name", status.name()},
              {"task", status.task()},
              {"rounds", status.rounds()},
              {"spread", status.spread()},
              {"tolerance", status.tolerance()},
              {"members", status.members()},
              {"missing", JsonList(status.missing())},
              {"estimate", JsonList(status.estimate())}};
  if (status.has_schema()) {
    AddSchema(status.schema(), status.estimate_size(), out);
  }
  if (!status.fields().empty()) out["fields"] = FieldsJson(status.fields());
  if (!status.sum().empty()) out["sum"] = JsonList(status.sum());
  AddBalance(status, out);
  if (status.has_objective()) out["objective"] = status.objective();
  if (status.has_optimality()) out["optimality"] = status.optimality();
  Json& agents = out["agents"] = Json::array();
  for (const auto& agent : status.agents()) agents.push_back(AgentJson(agent));
  Json& links = out["links"] = Json::array();
  for (const auto& link : status.links()) links.push_back(LinkJson(link));
  return out;
}

Json ToJson(const v1::ProxyStatus& status) {
  Json links = Json::array();
  for (const v1::ProxyLink& link : status.links()) {
    links.push_back({{"from", link.sender()},
                     {"to", link.recipient()},
                     {"faults", FaultsJson(link.faults())},
                     {"cut", link.cut()},
                     {"offered", link.offered()},
                     {"duplicated", link.duplicated()},
                     {"dropped", link.dropped()},
                     {"overflowed", link.overflowed()},
                     {"held", link.held()},
                     {"forwarded", link.forwarded()},
                     {"superseded", link.superseded()}});
  }
  return {{"links", std::move(links)},
          {"refused", NonZeroCounts(status.refused())}};
}

std::string ToText(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace pushsum::net
