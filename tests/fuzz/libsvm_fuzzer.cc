// A data file that is accepted gives sound rows, and so does a copy of it made
// for another agent: the same ones.

#include <algorithm>
#include <numeric>
#include <optional>

#include "config/data/labels.h"
#include "config/data/libsvm.h"
#include "config/data/table_rows.h"
#include "config/text/text.h"
#include "core/optimize/vectors.h"
#include "tests/fuzz/require.h"

namespace pushsum::config {
namespace {

absl::StatusOr<std::unique_ptr<DataFile>> ParseEither(const std::string& text) {
  return LooksLikeLibsvm(text) ? ParseLibsvm(text, "f", {})
                               : ParseDataTable(text, "f", {});
}

std::optional<Rows> ReadAllRows(DataFile& file) {
  const auto labels = ReadLabels(file, {});
  if (!labels.ok()) return std::nullopt;
  Rows rows;
  for (size_t row = 0; row < file.size(); ++row) {
    if (!file.ReadFeatures(row, rows).ok()) return std::nullopt;
    int previous = -1;
    for (int column : std::span(rows.columns).subspan(rows.starts.back())) {
      Require(
          column > previous && static_cast<size_t>(column) < file.features(),
          "rising columns, within the features");
      previous = column;
    }
    rows.EndRow((*labels)[row]);
  }
  Require(AllUnder(rows.values, kLargestDatum) &&
              AllUnder(rows.labels, kLargestDatum),
          "usable numbers");
  return rows;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto text = DecodeText(std::string(data, data + size), "f");
  if (!text.ok()) return 0;
  const auto file = ParseEither(*text);
  if (!file.ok()) return 0;
  ClassSurvey().Add(**file).IgnoreError();
  const std::optional<Rows> rows = ReadAllRows(**file);
  if (!rows) return 0;

  std::vector<size_t> all(rows->size());
  std::iota(all.begin(), all.end(), 0);
  const auto copy = ParseEither((*file)->Excerpt(all).value());
  Require(copy.ok(), "a readable excerpt");
  const std::optional<Rows> again = ReadAllRows(**copy);
  Require(again && again->starts == rows->starts &&
              again->columns == rows->columns &&
              again->values == rows->values && again->labels == rows->labels,
          "an equal excerpt");
  return 0;
}

}  // namespace pushsum::config
