#include "config/data/encode.h"

#include <limits>
#include <utility>
#include <vector>

#include "config/data/census.h"

namespace pushsum::config {
namespace {

constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

// One of a table's columns, and the features that it becomes.
struct ColumnEncoder {
  void AddTo(Rows& rows, size_t row, bool keep_zeros) const {
    if (levels == 0) {
      const double value = cells->number(row);
      if (value == 0 && !keep_zeros) return;
      rows.columns.push_back(first);
      rows.values.push_back(value);
    } else if (own.of_row[row] == Column::Levels::kMissing) {
      for (int k = 0; k < levels; ++k) rows.Add(first + k, kNoValue);
    } else if (const int place = places[own.of_row[row]]; place < levels) {
      rows.Add(first + place, 1);
    }
  }

  const Column* cells = nullptr;
  int first = 0;
  // For a categorical column: how many levels the schema has, those in the
  // cells, and the place of each of the latter among the former.
  int levels = 0;
  Column::Levels own;
  std::vector<int> places;
};

std::vector<ColumnEncoder> MakeEncoders(const RawFeatures& features,
                                        const Schema& schema) {
  const std::vector<size_t> places =
      MatchColumns(schema.columns, features.columns);
  std::vector<ColumnEncoder> encoders;
  int next = 0;
  for (size_t c = 0; c < places.size(); ++c) {
    const Schema::Column& column = schema.columns[c];
    const int first =
        std::exchange(next, next + static_cast<int>(column.features()));
    if (places[c] == features.columns.size()) continue;
    ColumnEncoder& encoder = encoders.emplace_back();
    encoder.cells = &features.columns[places[c]].cells;
    encoder.first = first;
    if (!column.categorical()) continue;
    encoder.levels = static_cast<int>(column.levels.size());
    encoder.own = encoder.cells->FindLevels();
    encoder.places = encoder.own.PlacesIn(column.levels);
  }
  return encoders;
}

std::vector<double> EncodeLabels(const Column& labels, const Schema& schema) {
  std::vector<double> values(labels.size(), kNoValue);
  if (schema.classes.empty()) {
    for (size_t r = 0; r < values.size(); ++r) values[r] = labels.number(r);
    return values;
  }
  const Column::Levels own = labels.FindLevels();
  const std::vector<int> places = own.PlacesIn(schema.classes);
  for (size_t row = 0; row < values.size(); ++row) {
    if (own.of_row[row] == Column::Levels::kMissing) continue;
    const int place = places[own.of_row[row]];
    if (std::cmp_equal(place, schema.classes.size())) continue;
    values[row] = schema.blocks() == 1 ? 2 * place - 1 : place;
  }
  return values;
}

}  // namespace

Rows Encode(const RawFeatures& features, const Column& labels,
            const Schema& schema, bool keep_zeros) {
  const std::vector<ColumnEncoder> encoders = MakeEncoders(features, schema);
  const std::vector<double> targets = EncodeLabels(labels, schema);
  const Rows& entries = features.entries;
  const int width = static_cast<int>(schema.features);
  Rows rows;
  rows.Reserve(targets.size(),
               entries.values.size() + targets.size() * (encoders.size() + 1));
  for (size_t row = 0; row < targets.size(); ++row) {
    for (const auto& encoder : encoders) encoder.AddTo(rows, row, keep_zeros);
    if (!features.is_table) {
      for (int k = entries.starts[row];
           k < entries.starts[row + 1] && entries.columns[k] < width; ++k) {
        rows.Add(entries.columns[k], entries.values[k]);
      }
    }
    if (schema.intercept) rows.Add(width, 1);
    rows.EndRow(targets[row]);
  }
  return rows;
}

}  // namespace pushsum::config
