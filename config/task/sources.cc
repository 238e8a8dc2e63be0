#include "config/task/sources.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>
#include <system_error>
#include <utility>

#include "config/file/inputs.h"
#include "config/table/input_file.h"
#include "config/task/costs.h"
#include "config/text/errors.h"
#include "config/text/text.h"
#include "config/wiring.h"
#include "core/average.h"
#include "core/random.h"
#include "core/status_macros.h"
#include "core/summary/summary.h"
#include "core/verdict.h"

namespace pushsum::config {
namespace {

// No double is exactly 0.001, so dividing by 1000 is what gives 19.3 for 19300.
double ApplyScale(double value, double scale) {
  const double divisor = std::round(1 / scale);
  const double scaled = 1 / divisor == scale ? value / divisor : value * scale;
  // An overflow must be refused as too large, not taken for kNoReading.
  return std::clamp(scaled, -kLargestInput, kLargestInput);
}

std::vector<size_t> FieldsWithoutOwnFile(const TaskConfig& task,
                                         const AgentConfig& agent) {
  std::vector<size_t> fields;
  for (size_t field = 0; field < task.fields.size(); ++field) {
    if (std::ranges::count(agent.field_files, field, &FieldFile::field) == 0)
      fields.push_back(field);
  }
  return fields;
}

std::span<const AgentConfig> AgentsAmong(const Cluster& cluster,
                                         std::optional<uint32_t> only) {
  const std::span agents(cluster.agents);
  return only ? agents.subspan(*only, 1) : agents;
}

}  // namespace

absl::StatusOr<std::vector<FieldValue>> ReadingsFile::Parse(
    std::span<const Field> all, std::string_view text) const {
  const Place place{path};
  NamedInput input;
  if (!scale && Trim(text).starts_with('{')) {
    PUSHSUM_ASSIGN_OR_RETURN(input, place.Locate(ParseJsonReadings(text)));
  } else {
    PUSHSUM_ASSIGN_OR_RETURN(input.values, ParseInputFile(text, path));
  }
  if (scale) {
    if (input.values.size() == 1)
      return std::vector{
          FieldValue{fields[0], ApplyScale(input.values[0], *scale)}};
    return place.Error("the file has ", input.values.size(),
                       " numbers; write only the reading of ",
                       Quoted(all[fields[0]].name));
  }
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<double> values,
                           place.Locate(ToSummaryInput(all, input)));
  std::vector<FieldValue> own;
  own.reserve(fields.size());
  for (const size_t field : fields) own.push_back({field, values[field]});
  return own;
}

std::vector<ReadingsFile> ReadingsFilesOf(const TaskConfig& task,
                                          const AgentConfig& agent) {
  std::vector<ReadingsFile> files;
  if (!agent.input_file.empty())
    files.push_back({agent.input_file, FieldsWithoutOwnFile(task, agent), {}});
  for (const FieldFile& file : agent.field_files)
    files.push_back({file.path, {file.field}, file.scale});
  return files;
}

std::vector<FieldValue> FixedReadingsOf(const TaskConfig& task,
                                        const AgentConfig& agent) {
  std::vector<FieldValue> fixed;
  if (!agent.input_file.empty()) return fixed;
  for (const size_t field : FieldsWithoutOwnFile(task, agent))
    fixed.push_back(
        {field, agent.input.empty() ? kNoReading : agent.input[field]});
  return fixed;
}

absl::StatusOr<Readings> ReadingsOf(const TaskConfig& task,
                                    const AgentConfig& agent) {
  std::vector<FieldValue> values = FixedReadingsOf(task, agent);
  for (const ReadingsFile& file : ReadingsFilesOf(task, agent)) {
    if (IsAbsentFile(file.path)) continue;
    PUSHSUM_ASSIGN_OR_RETURN(const std::string text, ReadSensorText(file.path));
    PUSHSUM_ASSIGN_OR_RETURN(const auto more, file.Parse(task.fields, text));
    values.insert(values.end(), more.begin(), more.end());
  }
  Readings readings(task.fields, agent.weight);
  for (const FieldValue& each : values)
    readings.HearSource(each.field, each.value, Instant(0), /*renews=*/false);
  return readings;
}

bool IsAbsentFile(const std::string& path) {
  std::error_code error;
  return !path.empty() && !std::filesystem::exists(path, error) && !error;
}

std::vector<std::string> AbsentFilesOf(const AgentConfig& agent) {
  std::vector<std::string> absent;
  if (IsAbsentFile(agent.input_file)) absent.push_back(agent.input_file);
  for (const FieldFile& file : agent.field_files) {
    if (IsAbsentFile(file.path)) absent.push_back(file.path);
  }
  return absent;
}

bool StartsWithoutInput(const AgentConfig& agent) {
  if (!agent.input.empty()) return false;
  return agent.input_file.empty() ? agent.presence != Presence::kCounts
                                  : IsAbsentFile(agent.input_file);
}

absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeSummaries(
    const Cluster& cluster, std::optional<uint32_t> only) {
  const auto fleet = std::make_shared<const Summary::Fleet>(cluster.task.fields,
                                                            AgentIds(cluster));
  std::vector<std::unique_ptr<Task>> tasks;
  for (const AgentConfig& agent : AgentsAmong(cluster, only)) {
    PUSHSUM_ASSIGN_OR_RETURN(const Readings readings,
                             ReadingsOf(cluster.task, agent));
    tasks.push_back(std::make_unique<Summary>(fleet, agent.id, agent.weight));
    PUSHSUM_RETURN_IF_ERROR(
        tasks.back()->SetInput(readings.InputAt(Instant(0))));
  }
  return tasks;
}

absl::StatusOr<std::vector<std::unique_ptr<Task>>> MakeAverages(
    const Cluster& cluster, std::optional<uint32_t> only, double tolerance) {
  const std::span<const AgentConfig> agents = AgentsAmong(cluster, only);
  std::vector<std::unique_ptr<Task>> tasks(agents.size());
  // An agent without an input takes the length of the others', where it shows.
  size_t dimension = 1;
  for (const AgentConfig& agent : cluster.agents)
    dimension = std::max(dimension, agent.input.size());
  InputChecker checker;
  for (size_t i = 0; i < agents.size(); ++i) {
    if (StartsWithoutInput(agents[i])) continue;
    PUSHSUM_ASSIGN_OR_RETURN(auto input, InputOf(cluster, agents[i]));
    PUSHSUM_RETURN_IF_ERROR(
        Place{cluster.path}.Locate(checker.Check(agents[i], input)));
    dimension = input.size();
    tasks[i] = std::make_unique<Average>(std::move(input), agents[i].weight,
                                         tolerance);
  }
  for (size_t i = 0; i < agents.size(); ++i) {
    if (tasks[i] != nullptr) continue;
    const bool relay = agents[i].presence == Presence::kRelay;
    tasks[i] = std::make_unique<Average>(Average::WithoutInput(
        dimension, relay ? 0 : agents[i].weight, tolerance));
  }
  return tasks;
}

// The line goes out with every message, so it lists only a few short names.
std::string DescribeSummary(std::span<const Field> fields) {
  constexpr size_t kLongestList = 48;
  uint64_t digest = 0;
  for (const Field& field : fields) {
    digest = Mix(digest, field.name);
    for (const double level : field.quantiles)
      digest = Mix(digest, std::bit_cast<uint64_t>(level));
  }
  const std::string names = ListNames(FieldNames(fields));
  return Concat(
      "summary of ",
      names.size() <= kLongestList
          ? names
          : Concat(fields.size(), fields.size() == 1 ? " field" : " fields"),
      ", layout ", absl::Hex(static_cast<uint32_t>(digest), absl::kZeroPad8));
}

}  // namespace pushsum::config
