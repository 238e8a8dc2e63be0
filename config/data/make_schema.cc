#include "config/data/make_schema.h"

#include <algorithm>
#include <utility>

#include "config/method.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// Under `categorical: auto`, more different numbers than this are measurements
// and not codes, and more texts than this may be ids.
constexpr ptrdiff_t kMostCodes = 20;
constexpr size_t kFewestIds = 50;

std::string TitleOf(const Census& census, size_t column) {
  const std::string& name = census.columns[column].name;
  return Quoted(name.empty() ? Concat("x", column + 1) : name);
}

// Under gossip, each agent keeps the order of its own columns.
absl::Status CheckOrder(const Census& census, const TaskConfig& task) {
  if (census.other_order.empty()) return absl::OkStatus();
  if (!RunsOnTree(task)) {
    return Invalid(census.other_order, "; a method on gossip needs the same ",
                   "columns in the same order");
  }
  if (!census.has_unnamed) return absl::OkStatus();
  return Invalid(census.other_order, ", and some file has no header to say ",
                 "which order it follows; give every file a header");
}

absl::Status CheckSomeRowIsLeft(const Census& census) {
  if (census.rows > 0) return absl::OkStatus();
  const auto worst =
      std::ranges::max_element(census.columns, {}, &Census::TableColumn::gaps);
  if (worst == census.columns.end() || worst->gaps == 0) {
    return Place{census.file}.Error("no row has a label; check the `label`");
  }
  return Place{census.file}.Error(
      "all ", census.dropped, " rows were dropped, and column ",
      TitleOf(census, worst - census.columns.begin()), " is missing in ",
      worst->gaps, "; add it to `ignore`, or use `missing: mean`");
}

absl::Status CheckColumn(const Census& census, size_t c,
                         const TaskConfig& task) {
  const Census::TableColumn& column = census.columns[c];
  const auto refuse = [&](const auto&... cause) {
    return Place{census.file}.Error("column ", TitleOf(census, c), cause...);
  };
  if (task.missing == Missing::kMean && column.gaps >= census.rows) {
    return refuse(" is missing in every row; add it to `ignore`");
  }
  const auto is_number = [](const auto& name) {
    return ParseNumber(name).ok();
  };
  if (!column.listed && 2 * column.text_cells < census.rows &&
      std::ranges::count_if(column.levels, is_number) > kMostCodes) {
    return Invalid(column.text.place, ": column ", TitleOf(census, c),
                   " is mostly numbers, but holds ", Quoted(column.text.value),
                   "; correct the cell, or list the column by name under ",
                   "`categorical`");
  }
  if (column.levels.size() > kMaxLevels) {
    return refuse(" has too many levels: more than ", kMaxLevels,
                  " different values; add it to `ignore`, or group its values");
  }
  if (!column.listed && column.levels.size() > kFewestIds &&
      2 * column.levels.size() > census.rows) {
    return refuse(" has too many levels: ", column.levels.size(),
                  " different values in ", census.rows, " rows, as an id ",
                  "would; add it to `ignore`, or list it by name under ",
                  "`categorical`");
  }
  for (const std::string& level : column.levels) {
    if (level.size() <= kMaxLevelBytes) continue;
    return refuse(" holds ", Quoted(level), ", but a level may have at most ",
                  kMaxLevelBytes, " bytes; add the column to `ignore`");
  }
  return absl::OkStatus();
}

absl::StatusOr<size_t> CountFeatures(const Census& census, const Schema& schema,
                                     const SchemaRules& rules) {
  size_t features = 0;
  for (const Schema::Column& column : schema.columns) {
    features += column.features();
  }
  if (census.libsvm_width > 0 && !rules.whole && !rules.task.features) {
    return Place{census.file}.Error(
        "the highest index here is ", census.libsvm_width,
        ", but other agents' files may go higher; add `features: N` to the "
        "task, or start the agent with --features");
  }
  features = std::max<size_t>(features, census.libsvm_width);
  if (features > 0 || schema.intercept) return features;
  return Place{census.file}.Error("no row has a feature; add some");
}

}  // namespace

absl::StatusOr<Schema> MakeSchema(const Census& census,
                                  const SchemaRules& rules) {
  TaskConfig task = rules.task;
  task.classes = census.declared_classes;
  if (!census.other_columns.empty()) return Invalid(census.other_columns);
  PUSHSUM_RETURN_IF_ERROR(CheckSomeRowIsLeft(census));
  Schema schema;
  schema.loss = LossName(task);
  schema.intercept = task.regularizer.intercept;
  if (!census.classes.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(schema.classes,
                             OrderClasses(census.classes, task, rules.whole));
  }
  for (size_t c = 0; c < census.columns.size(); ++c) {
    PUSHSUM_RETURN_IF_ERROR(CheckColumn(census, c, task));
    schema.columns.push_back(
        {census.columns[c].name, census.columns[c].levels});
    SortLevels(schema.columns.back().levels);
  }
  PUSHSUM_ASSIGN_OR_RETURN(schema.features,
                           CountFeatures(census, schema, rules));
  if (schema.blocks() * schema.features > kMaxFeatures) {
    return Place{census.file}.Error(
        "the model would have ", schema.dimension(), " coefficients, and the ",
        "limit is ", kMaxFeatures, "; use fewer columns, levels or classes");
  }
  PUSHSUM_RETURN_IF_ERROR(CheckOrder(census, WithSchema(task, schema)));
  schema.first_index = census.first_index;
  schema.label = census.label.empty() ? task.label : census.label;
  schema.ignored = task.ignore;
  schema.rows = census.rows;
  schema.dropped_rows = census.dropped;
  return schema;
}

TaskConfig WithSchema(TaskConfig task, const Schema& schema) {
  task.features = schema.features;
  if (TakesManyClasses(task) ||
      (task.classes.empty() && !AreUsualClasses(schema.classes))) {
    task.classes = schema.classes;
  }
  return task;
}

}  // namespace pushsum::config
