// An input as people and sensors write it: numbers in order, or by name.

#ifndef PUSHSUM_CONFIG_TABLE_NAMED_INPUT_H_
#define PUSHSUM_CONFIG_TABLE_NAMED_INPUT_H_

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/field.h"

namespace pushsum::config {

struct NamedReading {
  bool operator==(const NamedReading&) const = default;

  std::string name;
  double value = kNoReading;  // That withdraws the field's reading.
};

// One of the two is empty. The errors below have no place.
struct NamedInput {
  bool empty() const { return values.empty() && readings.empty(); }

  std::vector<double> values;
  std::vector<NamedReading> readings;
};

// Words that are either all numbers, or all like `humidity=0.6` or
// `humidity=null`.
absl::StatusOr<NamedInput> ParseInputWords(std::span<const std::string> words);

// A JSON object of numbers, in which null withdraws a reading and true and
// false are 1 and 0. Keys that `wanted` turns down may hold anything.
absl::StatusOr<NamedInput> ParseJsonReadings(
    std::string_view text,
    const std::function<bool(const std::string& name)>& wanted = {});

// A JSON object, a JSON list of numbers, or words between spaces.
absl::StatusOr<NamedInput> ParseInputLine(std::string_view line);

std::vector<std::string> FieldNames(std::span<const Field> fields);

// The error names the nearest field.
absl::StatusOr<size_t> FindField(std::span<const Field> fields,
                                 std::string_view name);

struct FieldValue {
  size_t field = 0;
  double value = kNoReading;
};

// Finds the field of each reading. Numbers without names stand for all the
// fields in order.
absl::StatusOr<std::vector<FieldValue>> MatchFields(
    std::span<const Field> fields, const NamedInput& input);

// The same as a summary's input, with kNoReading for a field that it omits.
absl::StatusOr<std::vector<double>> ToSummaryInput(
    std::span<const Field> fields, const NamedInput& input);

// A summary's input as the JSON object that ParseJsonReadings reads.
std::string FormatJsonReadings(std::span<const Field> fields,
                               std::span<const double> input);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TABLE_NAMED_INPUT_H_
