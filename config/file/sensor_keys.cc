#include "config/file/sensor_keys.h"

#include <algorithm>
#include <utility>

#include "config/table/named_input.h"
#include "config/text/limits.h"
#include "config/text/names.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

bool IsFieldName(std::string_view name) {
  if (name.empty() || name.size() > kMaxNameBytes || Trim(name) != name)
    return false;
  while (!name.empty()) {
    const Character first = FirstCharacter(name);
    if (!first.valid || IsControl(first.code)) return false;
    name.remove_prefix(first.bytes);
  }
  return true;
}

absl::Status ReadFieldRange(const Yaml& range, Field& field) {
  PUSHSUM_ASSIGN_OR_RETURN(const std::vector<double> ends, range.Numbers());
  if (ends.size() != 2 || ends[0] > ends[1]) {
    return range.Error("`range` takes the lowest reading and then the ",
                       "highest; write it like [-40, 85]");
  }
  field.least = ends[0];
  field.most = ends[1];
  return absl::OkStatus();
}

absl::Status ReadFieldQuantiles(const Yaml& list, Field& field) {
  PUSHSUM_ASSIGN_OR_RETURN(field.quantiles, list.Numbers());
  if (field.quantiles.size() > kMaxQuantiles) {
    return list.Error("there are more quantiles than the limit of ",
                      kMaxQuantiles);
  }
  for (const double level : field.quantiles) {
    if (level < 0 || level > 1) {
      return list.Error("the quantile ", FormatNumber(level),
                        " is not from 0 to 1; write 0.9 for the 90th "
                        "percentile");
    }
    if (std::ranges::count(field.quantiles, level) > 1) {
      return list.Error("the quantile ", FormatNumber(level),
                        " is given twice; keep one");
    }
  }
  return absl::OkStatus();
}

absl::Status ReadFieldRules(const Yaml& rules, Field& field) {
  PUSHSUM_RETURN_IF_ERROR(rules.CheckKeys({"range", "expire", "quantiles"}));
  if (const Yaml* range = rules.Find("range"))
    PUSHSUM_RETURN_IF_ERROR(ReadFieldRange(*range, field));
  if (const Yaml* expire = rules.Find("expire")) {
    PUSHSUM_ASSIGN_OR_RETURN(field.expire, expire->Time());
    if (field.expire == Duration(0)) {
      return expire->Error("no reading would ever count; write a longer ",
                           "`expire`, or remove it to keep readings for good");
    }
  }
  const Yaml* quantiles = rules.Find("quantiles");
  return quantiles ? ReadFieldQuantiles(*quantiles, field) : absl::OkStatus();
}

// `fields` maps names to their rules, or just lists the names.
absl::Status ReadFields(const Yaml& all, std::vector<Field>& fields) {
  if (all.children().empty() || all.children().size() > kMaxFields) {
    return all.Error("`fields` takes 1 to ", kMaxFields, " fields; write each ",
                     "like `temperature: {range: [-40, 85]}`");
  }
  for (const Yaml& entry : all.children()) {
    Field field{entry.key()};
    if (all.is_list()) {
      PUSHSUM_ASSIGN_OR_RETURN(field.name, entry.Text());
    } else {
      PUSHSUM_RETURN_IF_ERROR(ReadFieldRules(entry, field));
    }
    if (!IsFieldName(field.name)) {
      return entry.Error(Quoted(field.name),
                         " cannot name a field; write 1 to ", kMaxNameBytes,
                         " bytes, with no control character ",
                         "and no space at either end");
    }
    if (FindByName(fields, field.name, &Field::name) != fields.end())
      return entry.Error(Quoted(field.name), " is given twice; keep one");
    fields.push_back(std::move(field));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<double>> ReadReadings(
    const Yaml& input, std::span<const Field> fields) {
  if (!input.is_map()) {
    PUSHSUM_ASSIGN_OR_RETURN(std::vector<double> values, input.Numbers());
    return input.place().Locate(
        ToSummaryInput(fields, {std::move(values), {}}));
  }
  std::vector<double> values(fields.size(), kNoReading);
  for (const Yaml& reading : input.children()) {
    PUSHSUM_ASSIGN_OR_RETURN(
        const size_t field,
        reading.place().Locate(FindField(fields, reading.key())));
    if (values[field] != kNoReading)
      return reading.Error(Quoted(reading.key()), " is given twice; keep one");
    if (reading.is_null()) continue;
    PUSHSUM_ASSIGN_OR_RETURN(values[field], reading.Number());
  }
  return values;
}

absl::Status ReadInputKey(const Yaml& input, const TaskConfig& task,
                          AgentConfig& agent) {
  const bool summary = task.kind == TaskKind::kSummary;
  if (input.text() == "none" && (summary || task.kind == TaskKind::kAverage)) {
    agent.presence = Presence::kAwaits;
  } else if (summary) {
    PUSHSUM_ASSIGN_OR_RETURN(agent.input, ReadReadings(input, task.fields));
  } else if (input.is_map()) {
    return input.Error("readings have names only under `kind: summary`; ",
                       "change the task, or write a number or a list");
  } else {
    PUSHSUM_ASSIGN_OR_RETURN(agent.input, input.Numbers());
  }
  return absl::OkStatus();
}

// An entry is a path, or a map with a path and a scale.
absl::Status ReadFieldFileEntry(const Yaml& entry, FieldFile& file) {
  const Yaml* path = &entry;
  if (entry.is_map()) {
    PUSHSUM_RETURN_IF_ERROR(entry.CheckKeys({"file", "scale"}));
    PUSHSUM_ASSIGN_OR_RETURN(path, entry.Require("file"));
  }
  PUSHSUM_ASSIGN_OR_RETURN(file.path, path->Path());
  const Yaml* scale = entry.Find("scale");
  if (scale == nullptr) return absl::OkStatus();
  PUSHSUM_ASSIGN_OR_RETURN(file.scale, scale->Number());
  if (file.scale != 0) return absl::OkStatus();
  return scale->Error("a scale of 0 would make every reading 0; write 0.001 ",
                      "for a file that counts in thousandths");
}

absl::Status ReadFieldFiles(const Yaml& files, const TaskConfig& task,
                            AgentConfig& agent) {
  if (task.kind != TaskKind::kSummary) {
    return files.Error("`input-files` is only for `kind: summary`; change the ",
                       "task, or use `input-file`");
  }
  if (!files.is_map()) {
    return files.Error("`input-files` takes a file for each field; write it ",
                       "like `{temperature: {file: temp, scale: 0.001}}`");
  }
  for (const Yaml& entry : files.children()) {
    FieldFile& file = agent.field_files.emplace_back();
    PUSHSUM_ASSIGN_OR_RETURN(
        file.field, entry.place().Locate(FindField(task.fields, entry.key())));
    PUSHSUM_RETURN_IF_ERROR(ReadFieldFileEntry(entry, file));
    if (!agent.input.empty() && agent.input[file.field] != kNoReading) {
      return entry.Error(Quoted(entry.key()),
                         " has both a file and a value in `input`; keep one");
    }
  }
  return absl::OkStatus();
}

absl::Status ReadRelay(const Yaml& entry, const TaskConfig& task,
                       AgentConfig& agent) {
  const Yaml* relay = entry.Find("relay");
  if (relay == nullptr) return absl::OkStatus();
  PUSHSUM_ASSIGN_OR_RETURN(const bool is_relay, relay->Bool());
  if (!is_relay) return absl::OkStatus();
  if (task.kind != TaskKind::kAverage && task.kind != TaskKind::kSummary) {
    return relay->Error("`relay` is only for an average or a summary; remove ",
                        "it, or change the task");
  }
  for (const char* key : {"input", "input-file", "input-files", "weight"}) {
    if (const Yaml* value = entry.Find(key)) {
      return value->Error("a relay has no `", key,
                          "`; remove it, or remove `relay`");
    }
  }
  agent.presence = Presence::kRelay;
  return absl::OkStatus();
}

YamlValue WriteInputKey(const TaskConfig& task, std::span<const double> input) {
  if (task.kind != TaskKind::kSummary) {
    return input.size() == 1 ? YamlValue::Number(input[0])
                             : YamlValue::Numbers(input);
  }
  YamlValue readings = YamlValue::Map().OnOneLine();
  for (size_t field = 0; field < input.size(); ++field) {
    if (input[field] == kNoReading) continue;
    readings.Set(task.fields[field].name, YamlValue::Number(input[field]));
  }
  return readings;
}

}  // namespace

absl::Status ReadSummaryKeys(const Yaml& section, Cluster& cluster) {
  PUSHSUM_RETURN_IF_ERROR(section.CheckKeys({"kind", "fields", "mixing"}));
  const Yaml* mixing = section.Find("mixing");
  if (mixing != nullptr && mixing->text() != "tree")
    return mixing->Error("a summary runs only on the tree; remove `mixing`");
  cluster.protocol.mixing = MixingKind::kTree;
  PUSHSUM_ASSIGN_OR_RETURN(const Yaml* fields, section.Require("fields"));
  return ReadFields(*fields, cluster.task.fields);
}

YamlValue WriteFields(std::span<const Field> fields) {
  YamlValue all = YamlValue::Map();
  for (const Field& field : fields) {
    YamlValue rules = YamlValue::Map().OnOneLine();
    if (field.least != Field().least || field.most != Field().most)
      rules.Set("range", YamlValue::Numbers({{field.least, field.most}}));
    if (field.expire)
      rules.Set("expire", YamlValue::Text(FormatDuration(*field.expire)));
    if (!field.quantiles.empty())
      rules.Set("quantiles", YamlValue::Numbers(field.quantiles));
    all.Set(field.name, std::move(rules));
  }
  return all;
}

absl::Status ReadAgentInput(const Yaml& entry, const TaskConfig& task,
                            AgentConfig& agent) {
  if (const Yaml* input = entry.Find("input"))
    PUSHSUM_RETURN_IF_ERROR(ReadInputKey(*input, task, agent));
  if (const Yaml* file = entry.Find("input-file")) {
    PUSHSUM_ASSIGN_OR_RETURN(agent.input_file, file->Path());
    if (task.kind == TaskKind::kSummary && !agent.input.empty())
      return file->Error("this agent has an `input` too; keep one of the two");
  }
  if (const Yaml* files = entry.Find("input-files"))
    PUSHSUM_RETURN_IF_ERROR(ReadFieldFiles(*files, task, agent));
  return ReadRelay(entry, task, agent);
}

void WriteAgentInput(const TaskConfig& task, const AgentConfig& agent,
                     YamlValue& entry) {
  if (agent.presence == Presence::kRelay) {
    entry.Set("relay", YamlValue::Bool(true));
  } else if (!agent.input.empty()) {
    entry.Set("input", WriteInputKey(task, agent.input));
  } else if (agent.presence == Presence::kAwaits) {
    entry.Set("input", YamlValue::Text("none"));
  }
  if (!agent.input_file.empty())
    entry.Set("input-file", YamlValue::Text(agent.input_file));
  YamlValue files = YamlValue::Map();
  for (const FieldFile& file : agent.field_files) {
    YamlValue source = YamlValue::Map();
    source.Set("file", YamlValue::Text(file.path))
        .Set("scale", YamlValue::Number(file.scale));
    files.Set(task.fields[file.field].name, std::move(source));
  }
  if (files.size() > 0) entry.Set("input-files", std::move(files));
}

}  // namespace pushsum::config
