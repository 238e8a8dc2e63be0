#include "agentd/input/sensors.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "config/text/errors.h"
#include "core/status_macros.h"
#include "runtime/files.h"

namespace pushsum::agentd {
namespace {

// The steady clock starts again at every boot. Empty where that cannot be told.
const std::string& BootId() {
  static const std::string* const id = new std::string(
      ReadBytes("/proc/sys/kernel/random/boot_id").value_or(""));
  return *id;
}

// A caller's infinity is a bad reading, and does not withdraw one.
double AsReading(double value) {
  return value == kNoReading ? std::nan("") : value;
}

}  // namespace

Sensors::Sensors(const config::TaskConfig& task,
                 const config::AgentConfig& agent)
    : relay_(agent.presence == config::Presence::kRelay),
      fixed_(config::FixedReadingsOf(task, agent)),
      files_(config::ReadingsFilesOf(task, agent)),
      readings_(task.fields, agent.weight) {}

std::vector<absl::Status> Sensors::Begin(const v1::StoredState& stored,
                                         std::span<const FileReading> first,
                                         Instant now) {
  const bool same_clock = stored.boot_id() == BootId() && !BootId().empty();
  for (const v1::StoredReading& kept : stored.readings()) {
    const auto field = config::FindField(readings_.fields(), kept.field());
    if (!field.ok() || relay_) continue;
    const Instant read_at(kept.read_at_microseconds());
    readings_.Restore(
        *field,
        {.value = kept.has_value() ? kept.value() : kNoReading,
         .read_at = same_clock && read_at <= now ? read_at : Readings::kLongAgo,
         .was_set = kept.was_set(),
         .source_value =
             kept.has_source_value() ? kept.source_value() : kNoReading});
  }
  Reload(*this, now);
  std::vector<absl::Status> troubles;
  for (size_t file = 0; file < files_.size(); ++file) {
    if (troubles.emplace_back(HearFile(file, first[file])).ok()) continue;
    for (const size_t field : files_[file].fields)
      readings_.HearSource(field, kNoReading, now, /*renews=*/false);
  }
  return troubles;
}

void Sensors::Store(v1::StoredState& state) const {
  state.set_boot_id(BootId());
  state.clear_readings();
  for (size_t field = 0; field < readings_.slots().size(); ++field) {
    const Readings::Slot& slot = readings_.slots()[field];
    if (slot == Readings::Slot()) continue;
    v1::StoredReading& kept = *state.add_readings();
    kept.set_field(readings_.fields()[field].name);
    if (slot.value != kNoReading) kept.set_value(slot.value);
    kept.set_read_at_microseconds(slot.read_at.count());
    kept.set_was_set(slot.was_set);
    if (slot.source_value != kNoReading)
      kept.set_source_value(slot.source_value);
  }
}

void Sensors::Reload(const Sensors& reloaded, Instant now) {
  for (const config::FieldValue& each : reloaded.fixed_)
    readings_.HearSource(each.field, each.value, now, /*renews=*/false);
}

absl::Status Sensors::HearFile(size_t file, const FileReading& reading) {
  PUSHSUM_RETURN_IF_ERROR(reading.text.status());
  PUSHSUM_ASSIGN_OR_RETURN(
      const auto values, files_[file].Parse(readings_.fields(), *reading.text));
  for (const config::FieldValue& each : values) {
    readings_.HearSource(each.field, each.value, reading.written_at,
                         /*renews=*/each.value != kNoReading);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<config::FieldValue>> Sensors::Match(
    const v1::Input& input) const {
  if (relay_) {
    return config::Invalid("this agent is a relay, which has no readings; ",
                           "remove its `relay: true` to give it some");
  }
  config::NamedInput named;
  for (const double value : input.values())
    named.values.push_back(AsReading(value));
  for (const auto& [name, value] : input.readings())
    named.readings.push_back({name, AsReading(value)});
  for (const std::string& name : input.withdraw())
    named.readings.push_back({name});
  if (named.empty()) return config::Invalid("the input has no reading");
  return config::MatchFields(readings_.fields(), named);
}

absl::Status Sensors::Check(const v1::Input& input) const {
  if (input.age_seconds() >= 0) return Match(input).status();
  return config::Invalid("age_seconds is ", input.age_seconds(),
                         "; give 0 or more");
}

std::vector<v1::RefusedReading> Sensors::Set(const v1::Input& input,
                                             Instant now) {
  constexpr double kOldestSeconds = 1e10;
  const Instant read_at =
      now - Duration(std::llround(
                1e6 * std::min(input.age_seconds(), kOldestSeconds)));
  const std::vector<config::FieldValue> values = Match(input).value();
  std::vector<v1::RefusedReading> refused;
  for (const config::FieldValue& each : values) {
    const absl::Status status = readings_.Set(each.field, each.value, read_at);
    if (status.ok()) continue;
    v1::RefusedReading& added = refused.emplace_back();
    added.set_field(readings_.fields()[each.field].name);
    added.set_reason(std::string(status.message()));
  }
  return refused;
}

}  // namespace pushsum::agentd
