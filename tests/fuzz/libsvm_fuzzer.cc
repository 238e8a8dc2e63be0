// A data file that is accepted gives sound rows, and so does a copy of it made
// for another agent: the same ones.

#include <algorithm>
#include <numeric>
#include <optional>

#include "config/data/encode.h"
#include "config/data/libsvm.h"
#include "config/data/survey.h"
#include "config/data/table_rows.h"
#include "config/text/text.h"
#include "core/optimize/vectors.h"
#include "tests/fuzz/require.h"

namespace pushsum::config {
namespace {

absl::StatusOr<std::unique_ptr<DataFile>> ParseEither(const std::string& text,
                                                      const TaskConfig& task) {
  return LooksLikeLibsvm(text) ? ParseLibsvm(text, "f", task)
                               : ParseDataTable(text, "f", task);
}

std::vector<size_t> AllRowsOf(const DataFile& file) {
  std::vector<size_t> all(file.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

std::optional<Rows> ReadAllRows(const DataFile& file) {
  std::vector<size_t> all = AllRowsOf(file);
  const auto labels = file.ReadLabels();
  const auto features = file.ReadFeatures(all);
  if (!labels.ok() || !features.ok()) return std::nullopt;
  Schema schema;
  schema.columns.resize(features->columns.size());
  schema.features = std::max(features->width, schema.columns.size());
  const Rows rows = Encode(*features, *labels, schema);
  for (size_t row = 0; row < rows.size(); ++row) {
    int previous = -1;
    for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      Require(rows.columns[k] > previous, "rising columns");
      previous = rows.columns[k];
    }
  }
  Require(AllUnder(rows.values, kLargestDatum) &&
              AllUnder(rows.labels, kLargestDatum),
          "usable numbers");
  return rows;
}

// Only has to end without a crash, since most inputs are refused.
void SurveyAsPublished(const std::string& text) {
  SchemaRules rules;
  rules.task.categorical.automatic = true;
  rules.task.missing = Missing::kMean;
  rules.task.standardize = rules.task.regularizer.intercept = true;
  const auto file = ParseEither(text, rules.task);
  if (!file.ok()) return;
  std::vector<size_t> all = AllRowsOf(**file);
  const auto labels = (*file)->ReadLabels();
  const auto features = (*file)->ReadFeatures(all);
  if (!labels.ok() || !features.ok()) return;
  Shard shard;
  shard.features = *features;
  shard.labels = *labels;
  shard.lines.resize(all.size());
  Survey survey(std::move(shard), std::make_shared<SchemaRules>(rules));
  if (Survey::RunTogether({&survey, 1}).ok()) survey.MakeRows();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto text = DecodeText(std::string(data, data + size), "f");
  if (!text.ok()) return 0;
  SurveyAsPublished(*text);
  TaskConfig task;
  const auto file = ParseEither(*text, task);
  if (!file.ok()) return 0;
  const std::optional<Rows> rows = ReadAllRows(**file);
  if (!rows) return 0;

  task.header = (*file)->has_header();
  const auto copy = ParseEither((*file)->Excerpt(AllRowsOf(**file)), task);
  Require(copy.ok(), "a readable excerpt");
  const std::optional<Rows> again = ReadAllRows(**copy);
  Require(again && again->starts == rows->starts &&
              again->columns == rows->columns &&
              again->values == rows->values && again->labels == rows->labels,
          "an equal excerpt");
  return 0;
}

}  // namespace pushsum::config
