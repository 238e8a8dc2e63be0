#include "config/table/named_input.h"

#include <algorithm>

#include "absl/strings/str_split.h"
#include "config/text/errors.h"
#include "config/text/names.h"
#include "config/text/text.h"
#include "config/text/values.h"
#include "core/status_macros.h"
#include "nlohmann/json.hpp"

namespace pushsum::config {
namespace {

nlohmann::json ParseJsonOrDiscard(std::string_view text) {
  return nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false);
}

absl::StatusOr<NamedInput> ParseJsonList(std::string_view text) {
  const nlohmann::json list = ParseJsonOrDiscard(text);
  if (!list.is_array() || list.empty() ||
      !std::ranges::all_of(list, &nlohmann::json::is_number)) {
    return Invalid(Quoted(text),
                   " is not a list of numbers; write one like [1.5, 2]");
  }
  return NamedInput{list.get<std::vector<double>>(), {}};
}

absl::StatusOr<double> ParseReading(std::string_view name,
                                    std::string_view text) {
  if (text == "null") return kNoReading;
  absl::StatusOr<double> value = ParseNumber(text);
  if (value.ok()) return value;
  return Invalid("the reading of ", Quoted(name), ": ",
                 value.status().message());
}

}  // namespace

absl::StatusOr<NamedInput> ParseInputWords(std::span<const std::string> words) {
  NamedInput input;
  for (const std::string_view word : words) {
    const size_t equals = word.rfind('=');
    if (equals == word.npos) {
      PUSHSUM_ASSIGN_OR_RETURN(input.values.emplace_back(), ParseNumber(word));
      continue;
    }
    NamedReading& reading = input.readings.emplace_back();
    reading.name = word.substr(0, equals);
    PUSHSUM_ASSIGN_OR_RETURN(
        reading.value, ParseReading(reading.name, word.substr(equals + 1)));
  }
  if (input.values.empty() || input.readings.empty()) return input;
  return Invalid("some numbers have a name and others do not; write each like ",
                 "temperature=21.5");
}

absl::StatusOr<NamedInput> ParseJsonReadings(
    std::string_view text,
    const std::function<bool(const std::string& name)>& wanted) {
  const nlohmann::json object = ParseJsonOrDiscard(text);
  if (!object.is_object()) {
    return Invalid(Quoted(text), " is not a JSON object; write one like ",
                   R"({"temperature": 21.5})");
  }
  NamedInput input;
  for (const auto& [name, value] : object.items()) {
    if (wanted && !wanted(name)) continue;
    double& reading = input.readings.emplace_back(NamedReading{name}).value;
    if (value.is_number()) {
      reading = value.get<double>();
    } else if (value.is_boolean()) {
      reading = value.get<bool>() ? 1 : 0;
    } else if (value.is_string()) {
      PUSHSUM_ASSIGN_OR_RETURN(reading,
                               ParseReading(name, value.get<std::string>()));
    } else if (!value.is_null()) {
      return Invalid("the reading of ", Quoted(name), " is an ",
                     value.type_name(), "; write a number, or null");
    }
  }
  return input;
}

absl::StatusOr<NamedInput> ParseInputLine(std::string_view line) {
  line = Trim(line);
  if (line.starts_with('{')) return ParseJsonReadings(line);
  if (line.starts_with('[')) return ParseJsonList(line);
  const std::vector<std::string> words = absl::StrSplit(
      ToAbsl(line), absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  return ParseInputWords(words);
}

std::vector<std::string> FieldNames(std::span<const Field> fields) {
  std::vector<std::string> names;
  for (const Field& field : fields) names.push_back(field.name);
  return names;
}

absl::StatusOr<size_t> FindField(std::span<const Field> fields,
                                 std::string_view name) {
  const auto found = FindByName(fields, name, &Field::name);
  if (found != fields.end()) return found - fields.begin();
  return Invalid("unknown field ", Quoted(name),
                 SuggestOneOf(name, FieldNames(fields)));
}

absl::StatusOr<std::vector<FieldValue>> MatchFields(
    std::span<const Field> fields, const NamedInput& input) {
  if (!input.values.empty() && input.values.size() != fields.size()) {
    return Invalid("numbers without names must cover every field, and there ",
                   fields.size() == 1 ? "is " : "are ", fields.size(),
                   "; name each reading, such as ", Quoted(fields[0].name));
  }
  std::vector<FieldValue> matched;
  matched.reserve(input.values.size() + input.readings.size());
  for (const double value : input.values)
    matched.push_back({matched.size(), value});
  for (const NamedReading& reading : input.readings) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t field,
                             FindField(fields, reading.name));
    if (std::ranges::count(matched, field, &FieldValue::field) > 0)
      return Invalid(Quoted(reading.name), " is given twice; keep one");
    matched.push_back({field, reading.value});
  }
  return matched;
}

absl::StatusOr<std::vector<double>> ToSummaryInput(
    std::span<const Field> fields, const NamedInput& input) {
  PUSHSUM_ASSIGN_OR_RETURN(const auto matched, MatchFields(fields, input));
  std::vector<double> values(fields.size(), kNoReading);
  for (const FieldValue& each : matched) values[each.field] = each.value;
  return values;
}

std::string FormatJsonReadings(std::span<const Field> fields,
                               std::span<const double> input) {
  nlohmann::json object = nlohmann::json::object();
  for (size_t field = 0; field < input.size(); ++field) {
    if (input[field] != kNoReading) object[fields[field].name] = input[field];
  }
  return object.dump();
}

}  // namespace pushsum::config
