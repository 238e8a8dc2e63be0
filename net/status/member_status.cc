#include "net/status/member_status.h"

#include <algorithm>
#include <utility>

#include "net/status/codec.h"
#include "net/status/fields.h"
#include "net/status/schema.h"

namespace pushsum::net {

AgentNames::AgentNames(std::vector<std::string> ids) : ids_(std::move(ids)) {
  places_.reserve(ids_.size());
  for (size_t i = 0; i < ids_.size(); ++i) places_[AgentKey(ids_[i])] = i;
}

std::string AgentNames::Of(std::optional<uint64_t> key) const {
  const auto place = key ? places_.find(*key) : places_.end();
  return place == places_.end() ? "" : ids_[place->second];
}

std::vector<std::string> AgentNames::Of(
    const std::vector<uint64_t>& keys) const {
  std::vector<size_t> places;
  for (const uint64_t key : keys) {
    const auto place = places_.find(key);
    if (place != places_.end()) places.push_back(place->second);
  }
  std::ranges::sort(places);
  std::vector<std::string> ids(keys.size());
  for (size_t i = 0; i < places.size(); ++i) ids[i] = ids_[places[i]];
  return ids;
}

std::vector<std::string> AgentNames::Missing(
    const std::vector<uint64_t>& members) const {
  std::vector<std::string> missing;
  if (members.empty()) return missing;
  std::vector<bool> present(ids_.size());
  for (const uint64_t key : members) {
    const auto place = places_.find(key);
    if (place != places_.end()) present[place->second] = true;
  }
  for (size_t i = 0; i < ids_.size(); ++i) {
    if (!present[i]) missing.push_back(ids_[i]);
  }
  return missing;
}

v1::Answer EncodeAnswer(const Member& member, const AgentNames& names,
                        Instant now, size_t most_coordinates) {
  const Answer& answer = *member.answer();
  std::span<const double> values = answer.values;
  if (most_coordinates > 0 && most_coordinates < values.size())
    values = values.first(most_coordinates);
  const Member::Status status = member.status();
  v1::Answer out;
  out.set_state(EncodeState(status.state));
  out.set_reason(status.reason);
  out.mutable_values()->Add(values.begin(), values.end());
  if (answer.readout.schema) {
    *out.mutable_schema() = EncodeSchema(*answer.readout.schema);
  }
  BlankEmptyFields(answer.fields, *out.mutable_values());
  EncodeFields(answer.fields, *out.mutable_fields());
  out.set_members(answer.members->size());
  // Skipping the search keeps a large simulation's report linear in its size.
  if (status.state != State::kConverged) {
    for (const std::string& id : names.Missing(*answer.members)) {
      out.add_missing(id);
    }
  }
  out.set_sequence(answer.sequence);
  out.set_age_seconds(Seconds(std::max(now - answer.proved_at, Duration(0))));
  if (answer.total_weight) {
    *out.mutable_sum() = out.values();
    for (double& sum : *out.mutable_sum()) sum *= *answer.total_weight;
  }
  EncodeDispatch(answer.readout, out);
  return out;
}

v1::AgentStatus EncodeMember(const Member& member, const AgentNames& names,
                             Instant now, bool with_evidence) {
  v1::AgentStatus out = EncodeReport(member.MakeReport(), with_evidence);
  const Member::Status status = member.status();
  out.set_state(EncodeState(status.state));
  out.set_reason(status.reason);
  out.set_waiting_seconds(Seconds(member.waiting(now)));
  if (member.answer()) {
    *out.mutable_answer() = EncodeAnswer(member, names, now);
    BlankEmptyFields(member.answer()->fields, *out.mutable_estimate());
  }
  if (const Trees::Place* place = member.place()) {
    out.set_up_parent(names.Of(place->up_parent));
    out.set_down_parent(names.Of(place->down_parent));
  }
  return out;
}

}  // namespace pushsum::net
