// Which row of a data table is its header, and what each column is for.

#ifndef PUSHSUM_CONFIG_DATA_TABLE_LAYOUT_H_
#define PUSHSUM_CONFIG_DATA_TABLE_LAYOUT_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/table/table.h"
#include "config/task_config.h"
#include "core/schema.h"

namespace pushsum::config {

struct TableLayout {
  struct Feature {
    size_t column = 0;
    // Unique within the table, or empty if it has no header.
    std::string name;
    // Whether the task or the model calls it categorical.
    bool listed = false;
  };

  // In the order of the file.
  std::vector<Feature> features;
  // Only the rows for a model to predict can lack it.
  std::optional<size_t> label;
};

// Parses the table. A first row that could be either a header or data is an
// error, unless the task's `header` says which it is. `model` may be null.
absl::StatusOr<Table> ParseTableOfData(std::string_view text,
                                       const std::string& path,
                                       const TaskConfig& task,
                                       const Schema* model);

// An unnamed first column under a header holds a program's row numbers, and is
// left out.
absl::StatusOr<TableLayout> FindLayout(const Table& table,
                                       const TaskConfig& task,
                                       const Schema* model);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_TABLE_LAYOUT_H_
