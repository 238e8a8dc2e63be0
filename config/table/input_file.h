// An agent's own input file: a bare list of numbers, across or down.

#ifndef PUSHSUM_CONFIG_TABLE_INPUT_FILE_H_
#define PUSHSUM_CONFIG_TABLE_INPUT_FILE_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace pushsum::config {

// The bytes of any file that a sensor writes. One under a memory map has a
// fixed size, and the zeros that follow its text are dropped.
absl::StatusOr<std::string> ReadSensorBytes(const std::string& path);
// The same, decoded.
absl::StatusOr<std::string> ReadSensorText(const std::string& path);

// One number for each coordinate.
absl::StatusOr<std::vector<double>> ReadInputFile(const std::string& path);

// ReadInputFile, for decoded text.
absl::StatusOr<std::vector<double>> ParseInputFile(std::string_view text,
                                                   std::string_view path);

// A warning if the text's first line is a lone 0 above other numbers. That is
// read as a number, but it is also the header that pandas gives one column.
std::optional<std::string> DoubtAboutInputFile(std::string_view text,
                                               std::string_view path);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TABLE_INPUT_FILE_H_
