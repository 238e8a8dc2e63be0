#include "config/data/census.h"

#include <iterator>
#include <utility>

#include "absl/container/flat_hash_set.h"

namespace pushsum::config {
namespace {

Census::TableColumn CountColumn(const Shard& shard,
                                const RawFeatures::TableColumn& own) {
  Census::TableColumn column;
  column.name = own.name;
  column.listed = own.listed;
  column.gaps = own.gaps;
  column.text_cells = own.cells.text_cells();
  if (column.text_cells == 0) return column;
  size_t row = 0;
  while (own.cells.text(row) == nullptr) ++row;
  column.text = {own.cells.text(row)->substr(0, kMaxLevelBytes),
                 shard.PlaceOf(row)};
  return column;
}

// What is past the limits is cut, but not so far that it would be within them.
std::vector<std::string> ListLevels(const Column& cells) {
  std::vector<std::string> levels = cells.FindLevels(kMaxLevels).names;
  for (std::string& level : levels) {
    level.resize(std::min(level.size(), kMaxLevelBytes + 1));
  }
  std::ranges::sort(levels);
  return levels;
}

void MergeColumn(Census::TableColumn& sum, const Census::TableColumn& part) {
  sum.listed |= part.listed;
  sum.gaps += part.gaps;
  if (sum.text_cells == 0) sum.text = part.text;
  sum.text_cells += part.text_cells;
  std::vector<std::string> levels;
  std::ranges::set_union(sum.levels, part.levels, std::back_inserter(levels));
  levels.resize(std::min(levels.size(), kMaxLevels + 1));
  sum.levels = std::move(levels);
}

// Empty if `table` has every column that `other` has.
std::string LackOfColumn(const Census& table, const Census& other) {
  const std::vector<size_t> places = MatchColumns(other.columns, table.columns);
  const auto lack = std::ranges::find(places, table.columns.size());
  if (lack == places.end()) return "";
  const std::string& name = other.columns[lack - places.begin()].name;
  if (name.empty() || table.columns.empty() || table.columns[0].name.empty()) {
    return Concat(table.file, ": the table of ", Quoted(table.id), " has ",
                  table.columns.size(), " features but that of ",
                  Quoted(other.id), " has ", other.columns.size(),
                  "; give all the same columns");
  }
  if (ColumnName(name) == ColumnName(table.label)) {
    return Concat(table.file, ": the label of ", Quoted(table.id), " is ",
                  Quoted(table.label), " but that of ", Quoted(other.id),
                  " is ", Quoted(other.label),
                  "; name the `label` in the task's `data`");
  }
  return Concat(table.file, ": the table of ", Quoted(table.id),
                " has no column ", Quoted(name), ", which that of ",
                Quoted(other.id), " has; give all the same columns");
}

void MergeTables(Census& sum, const Census& part) {
  std::string lack = LackOfColumn(part, sum);
  if (lack.empty()) lack = LackOfColumn(sum, part);
  if (!lack.empty()) {
    sum.other_columns = std::move(lack);
    return;
  }
  const std::vector<size_t> places = MatchColumns(sum.columns, part.columns);
  for (size_t c = 0; c < places.size(); ++c) {
    MergeColumn(sum.columns[c], part.columns[places[c]]);
    if (places[c] == c || !sum.other_order.empty() ||
        c >= part.columns.size()) {
      continue;
    }
    sum.other_order = Concat(part.file, ": the column ",
                             Quoted(part.columns[c].name), " stands where ",
                             sum.file, " has ", Quoted(sum.columns[c].name));
  }
}

void MergeClasses(std::vector<Sighting>& sum, std::vector<Sighting> part) {
  absl::flat_hash_set<std::string> known;
  for (const Sighting& label : sum) known.insert(label.value);
  for (Sighting& label : part) {
    if (sum.size() > kMaxLevels || known.contains(label.value)) continue;
    sum.push_back(std::move(label));
  }
}

}  // namespace

Census Census::Of(const Shard& shard, const TaskConfig& task,
                  const Census* earlier) {
  const RawFeatures& features = shard.features;
  Census census;
  census.has_table = features.is_table;
  census.has_libsvm = !features.is_table;
  census.has_unnamed = !shard.has_header.value_or(false);
  const uint64_t tier = census.has_libsvm ? 2 : census.has_unnamed ? 1 : 0;
  census.rank = tier << 32 | shard.agent;
  census.id = shard.id;
  census.file = shard.file;
  census.label = features.label;
  if (census.has_libsvm) {
    census.libsvm_width = task.features.value_or(features.width);
  }
  census.declared_classes = task.classes;
  census.first_index = features.first_index;
  census.classes = shard.classes;
  census.rows = shard.size();
  census.dropped = shard.dropped;
  for (const RawFeatures::TableColumn& column : features.columns) {
    census.columns.push_back(CountColumn(shard, column));
  }
  if (earlier == nullptr) return census;
  const std::vector<size_t> places =
      MatchColumns(earlier->columns, features.columns);
  for (size_t c = 0; c < places.size(); ++c) {
    if (!earlier->columns[c].categorical()) continue;
    if (places[c] == features.columns.size()) continue;
    census.columns[places[c]].levels =
        ListLevels(features.columns[places[c]].cells);
  }
  return census;
}

void Census::Merge(Census other) {
  if (other.rank < rank) std::swap(*this, other);
  if (other_columns.empty()) other_columns = other.other_columns;
  if (other_order.empty()) other_order = other.other_order;
  if (other.has_table && other_columns.empty()) MergeTables(*this, other);
  has_libsvm |= other.has_libsvm;
  has_unnamed |= other.has_unnamed;
  libsvm_width = std::max(libsvm_width, other.libsvm_width);
  first_index = std::min(first_index, other.first_index);
  if (declared_classes.empty()) declared_classes = other.declared_classes;
  MergeClasses(classes, std::move(other.classes));
  rows += other.rows;
  dropped += other.dropped;
}

}  // namespace pushsum::config
