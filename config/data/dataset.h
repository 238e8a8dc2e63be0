// A file of labelled rows, in LIBSVM's format or as a table.

#ifndef PUSHSUM_CONFIG_DATA_DATASET_H_
#define PUSHSUM_CONFIG_DATA_DATASET_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/data/column.h"
#include "config/task_config.h"
#include "config/text/errors.h"
#include "core/optimize/rows.h"
#include "core/schema.h"

namespace pushsum::config {

// The features of some rows as their file has them, before the agents have
// agreed on which coordinate each stands for.
struct RawFeatures {
  struct TableColumn {
    // Unique within the table, or empty if it has no header.
    std::string name;
    // Whether the task lists it under `categorical`.
    bool listed = false;
    // Its missing cells, including those of rows that were dropped for them.
    uint64_t gaps = 0;
    Column cells;
  };

  bool is_table = false;
  std::vector<TableColumn> columns;
  // The name of the label's column, if the table has a header.
  std::string label;

  // For LIBSVM: the entries, and the features up to the highest index.
  Rows entries;
  size_t width = 0;
  size_t first_index = 1;
};

// Rows are parsed when asked for, so that an agent that takes its share of a
// file pays for little more. There is at least one row.
class DataFile {
 public:
  // Tells the format from the content. With a `model`, a table's features are
  // the columns that the model was fitted on, and it need not have labels.
  static absl::StatusOr<std::unique_ptr<DataFile>> Open(
      const std::string& path, const TaskConfig& task,
      const Schema* model = nullptr);

  virtual ~DataFile() = default;

  virtual size_t size() const = 0;
  virtual Place place(size_t row) const = 0;

  // Unset for LIBSVM.
  virtual std::optional<bool> has_header() const { return std::nullopt; }

  // Every row's label. It can be text only if the loss classifies, and missing
  // only if the task has `missing`.
  virtual absl::StatusOr<Column> ReadLabels() const = 0;

  // Under `missing: drop`, first removes from `rows` those with a missing cell.
  virtual absl::StatusOr<RawFeatures> ReadFeatures(
      std::vector<size_t>& rows) const = 0;

  // These rows as a file of their own. It reads the same for the same task,
  // once that task's `header` is has_header().
  virtual std::string Excerpt(std::span<const size_t> rows) const = 0;
};

// Passes a number through, unless it is too large to compute with.
absl::StatusOr<double> CheckDatum(absl::StatusOr<double> number, Place place);

// For a label such as "1,2", where the features show no decimal comma.
absl::Status SeveralLabelsError(std::string_view label, Place place);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_DATASET_H_
