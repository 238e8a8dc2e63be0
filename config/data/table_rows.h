// A table as data: one column is the label, and the others are features.

#ifndef PUSHSUM_CONFIG_DATA_TABLE_ROWS_H_
#define PUSHSUM_CONFIG_DATA_TABLE_ROWS_H_

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "config/data/dataset.h"

namespace pushsum::config {

// As DataFile::Open, for text that has been through DecodeText.
absl::StatusOr<std::unique_ptr<DataFile>> ParseDataTable(
    std::string_view text, const std::string& path, const TaskConfig& task,
    const Schema* model = nullptr);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_TABLE_ROWS_H_
