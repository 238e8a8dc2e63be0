#include "config/data/table_layout.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "config/data/census.h"
#include "config/data/labels.h"
#include "config/method.h"
#include "config/table/header.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// The names that the task or the model expects to find in a header.
absl::flat_hash_set<std::string> ExpectedNames(const TaskConfig& task,
                                               const Schema* model) {
  absl::flat_hash_set<std::string> names;
  const auto add = [&](const std::string& name) {
    int number = 0;
    if (name.empty() || absl::SimpleAtoi(name, &number)) return;
    names.insert(ColumnName(name));
  };
  add(task.label);
  std::ranges::for_each(task.ignore, add);
  std::ranges::for_each(task.categorical.columns, add);
  if (model == nullptr) return names;
  for (const Schema::Column& column : model->columns) add(column.name);
  return names;
}

// By its name or, failing that, by its number from 1.
absl::StatusOr<size_t> FindDataColumn(const Table& table,
                                      const std::string& name) {
  size_t number = 0;
  if (table.FindColumn(name) || !absl::SimpleAtoi(name, &number)) {
    return table.RequireColumn(name);
  }
  if (number >= 1 && number <= table.columns()) return number - 1;
  return table.header_place().Error("there is no column ", number,
                                    "; they count from 1 to ", table.columns());
}

// Every column. A name that is empty or repeated gets the column's number.
std::vector<TableLayout::Feature> NameColumns(const Table& table) {
  std::vector<TableLayout::Feature> columns(table.columns());
  absl::flat_hash_set<std::string> used = {""};
  for (size_t c = 0; c < columns.size(); ++c) {
    columns[c].column = c;
    std::string& name = columns[c].name = table.name(c);
    while (table.has_header() && !used.insert(ColumnName(name)).second) {
      name = Concat(name, name.empty() ? "" : " ", "(", c + 1, ")");
    }
  }
  return columns;
}

bool StartsWithRowNumbers(const Table& table) {
  return table.has_header() && table.name(0).empty();
}

// Every column that is not the label or ignored is a feature.
absl::StatusOr<TableLayout> LayoutOfTask(const Table& table,
                                         const TaskConfig& task) {
  std::vector<bool> taken(table.columns());
  taken[0] = StartsWithRowNumbers(table);
  for (const std::string& name : task.ignore) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t column, FindDataColumn(table, name));
    taken[column] = true;
  }
  size_t label = table.columns() - 1;
  while (label > 0 && taken[label]) --label;
  if (!task.label.empty()) {
    PUSHSUM_ASSIGN_OR_RETURN(label, FindDataColumn(table, task.label));
  }
  taken[label] = true;
  TableLayout layout = {NameColumns(table), label};
  for (const std::string& name : task.categorical.columns) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t column, FindDataColumn(table, name));
    layout.features[column].listed = true;
    if (!taken[column]) continue;
    return table.header_place().Error("the column ", Quoted(name), " is ",
                                      column == label ? "the label" : "ignored",
                                      "; remove it from `categorical`");
  }
  std::erase_if(layout.features,
                [&](const auto& feature) { return taken[feature.column]; });
  return layout;
}

absl::Status CheckFeatureCount(const Table& table, size_t count,
                               const TaskConfig& task) {
  const Place place = table.header_place();
  if (count == 0 && !task.regularizer.intercept) {
    return place.Error(
        "there is no column besides the label; separate the cells by commas, "
        "semicolons or tabs, or write LIBSVM's `LABEL 1:VALUE 2:VALUE`");
  }
  if (count > kMaxFeatures) {
    return place.Error("there are more than ", kMaxFeatures, " features");
  }
  // Levels are features too, and this table need not hold them all.
  if (task.categorical.any() || task.features.value_or(count) == count) {
    return absl::OkStatus();
  }
  return place.Error("the table has ", count, " features but `features` is ",
                     *task.features, "; make them equal");
}

absl::StatusOr<TableLayout> LayoutByNames(const Table& table,
                                          const TaskConfig& task,
                                          const Schema& model) {
  const std::vector<TableLayout::Feature> all = NameColumns(table);
  const std::vector<size_t> places = MatchColumns(model.columns, all);
  TableLayout layout;
  for (size_t c = 0; c < places.size(); ++c) {
    if (!table.has_header() || places[c] == all.size()) {
      return Invalid(
          table.RequireColumn(model.columns[c].name).status().message(),
          table.has_header() ? " (the model needs it)" : "");
    }
    layout.features.push_back(all[places[c]]);
    layout.features.back().listed = model.columns[c].categorical();
  }
  std::ranges::sort(layout.features, {}, &TableLayout::Feature::column);
  if (task.label != model.label) {
    PUSHSUM_ASSIGN_OR_RETURN(layout.label, FindDataColumn(table, task.label));
  } else if (!task.label.empty()) {
    layout.label = table.FindColumn(task.label);
  }
  return layout;
}

// The table has the features alone, or the columns that the task describes.
absl::StatusOr<TableLayout> LayoutByPositions(const Table& table,
                                              const TaskConfig& task,
                                              const Schema& model) {
  TableLayout layout = {NameColumns(table), std::nullopt};
  if (StartsWithRowNumbers(table)) {
    layout.features.erase(layout.features.begin());
  }
  const size_t wanted = model.columns.size();
  if (layout.features.size() > wanted) {
    PUSHSUM_ASSIGN_OR_RETURN(layout, LayoutOfTask(table, task));
  }
  if (layout.features.size() != wanted) {
    return table.header_place().Error(
        "the table has ", layout.features.size(),
        " features but the model has ", wanted,
        "; give it the columns that the model was fitted on, and name ",
        "any others in --label and --ignore");
  }
  for (size_t c = 0; c < wanted; ++c) {
    layout.features[c].listed = model.columns[c].categorical();
  }
  return layout;
}

}  // namespace

absl::StatusOr<Table> ParseTableOfData(std::string_view text,
                                       const std::string& path,
                                       const TaskConfig& task,
                                       const Schema* model) {
  const absl::flat_hash_set<std::string> expected = ExpectedNames(task, model);
  const auto is_header = [&](const std::vector<std::string>& names) {
    const bool single = model != nullptr && model->columns.size() == 1;
    if (names.size() < 2 && !single) return false;
    // Columns that were never named leave pandas as ",0,1,2".
    return (names.size() > 2 && names[0].empty() && names[1] == "0" &&
            names[2] == "1") ||
           std::ranges::any_of(names, [&](const std::string& name) {
             return expected.contains(name);
           });
  };
  TableOptions options = {.is_header = is_header, .header = task.header};
  PUSHSUM_ASSIGN_OR_RETURN(Table table, Table::Parse(text, path, options));
  if (table.has_header() || task.header) return table;
  const bool takes_text = task.categorical.any() || TakesManyClasses(task);
  const FirstRow first = JudgeFirstRow(table, takes_text && model == nullptr);
  if (first == FirstRow::kData) return table;
  if (first == FirstRow::kHeader || (model != nullptr && model->has_header())) {
    options.header = true;
    return Table::Parse(text, path, options);
  }
  return table.place(0).Error(
      "this row could be a header or data; say which with ",
      model != nullptr
          ? "--header true or --header false"
          : "`header: true` or `header: false` in the task's `data`");
}

absl::StatusOr<TableLayout> FindLayout(const Table& table,
                                       const TaskConfig& task,
                                       const Schema* model) {
  if (model != nullptr) {
    return model->has_header() ? LayoutByNames(table, task, *model)
                               : LayoutByPositions(table, task, *model);
  }
  PUSHSUM_ASSIGN_OR_RETURN(TableLayout layout, LayoutOfTask(table, task));
  PUSHSUM_RETURN_IF_ERROR(
      CheckFeatureCount(table, layout.features.size(), task));
  return layout;
}

}  // namespace pushsum::config
