// A file of labelled rows, in LIBSVM's format or as a table.

#ifndef PUSHSUM_CONFIG_DATA_DATASET_H_
#define PUSHSUM_CONFIG_DATA_DATASET_H_

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "config/task_config.h"
#include "config/text/errors.h"
#include "core/optimize/rows.h"

namespace pushsum::config {

// Rows are parsed when asked for, so that an agent that takes its share of a
// file pays for little more. There is at least one row.
class DataFile {
 public:
  // Tells the format from the content. Of the task it uses `label`, `ignore`,
  // `zero_based` and `features`.
  static absl::StatusOr<std::unique_ptr<DataFile>> Open(const std::string& path,
                                                        const TaskConfig& task);

  virtual ~DataFile() = default;

  virtual size_t size() const = 0;
  virtual Place place(size_t row) const = 0;

  // A row's label as typed, and as a number.
  virtual absl::StatusOr<std::string_view> Label(size_t row) const = 0;
  virtual absl::StatusOr<double> Target(size_t row) const = 0;

  // No fewer than ReadFeatures would add.
  virtual size_t MostEntries(size_t row) const = 0;

  // Adds a row's features to the open row of `rows`.
  virtual absl::Status ReadFeatures(size_t row, Rows& rows) = 0;

  // A table's number of features; for LIBSVM, the highest index read so far.
  virtual size_t features() const = 0;

  // A table's feature columns, with empty names if it has no header. LIBSVM has
  // none.
  virtual std::vector<std::string> columns() const { return {}; }

  // These rows as a file of their own, which reads the same for the same task.
  virtual absl::StatusOr<std::string> Excerpt(
      std::span<const size_t> rows) const = 0;
};

// Passes a number through, unless it is too large to compute with.
absl::StatusOr<double> CheckDatum(absl::StatusOr<double> number, Place place);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_DATASET_H_
