#include "config/data/dataset.h"

#include <cmath>
#include <utility>

#include "config/data/libsvm.h"
#include "config/data/table_rows.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {

absl::StatusOr<std::unique_ptr<DataFile>> DataFile::Open(
    const std::string& path, const TaskConfig& task) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string text, ReadText(path));
  if (LooksLikeLibsvm(text)) return ParseLibsvm(std::move(text), path, task);
  return ParseDataTable(text, path, task);
}

absl::StatusOr<double> CheckDatum(absl::StatusOr<double> number, Place place) {
  if (!number.ok() || std::abs(*number) < kLargestDatum) return number;
  return place.Error(*number, " is too large; scale the data to under ",
                     kLargestDatum);
}

}  // namespace pushsum::config
