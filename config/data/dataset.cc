#include "config/data/dataset.h"

#include <cmath>
#include <utility>

#include "config/data/libsvm.h"
#include "config/data/table_rows.h"
#include "config/text/text.h"
#include "core/status_macros.h"

namespace pushsum::config {

absl::StatusOr<std::unique_ptr<DataFile>> DataFile::Open(
    const std::string& path, const TaskConfig& task, const Schema* model) {
  PUSHSUM_ASSIGN_OR_RETURN(std::string text, ReadText(path));
  if (LooksLikeLibsvm(text)) {
    return ParseLibsvm(std::move(text), path, task, model);
  }
  return ParseDataTable(text, path, task, model);
}

absl::StatusOr<double> CheckDatum(absl::StatusOr<double> number, Place place) {
  if (!number.ok() || std::abs(*number) < kLargestDatum) return number;
  return place.Error(*number, " is too large; scale the data to under ",
                     kLargestDatum);
}

absl::Status SeveralLabelsError(std::string_view label, Place place) {
  return place.Error(
      Quoted(label), " looks like several labels, and a row may have only ",
      "one; fit each label in a file of its own, or if this is one number, ",
      "write it with a decimal point");
}

}  // namespace pushsum::config
