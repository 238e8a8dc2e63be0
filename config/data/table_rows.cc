#include "config/data/table_rows.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "config/method.h"
#include "config/table/table.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

std::string QuotedDataCell(std::string_view text) {
  return Concat("\"", absl::StrReplaceAll(ToAbsl(text), {{"\"", "\"\""}}),
                "\"");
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

class TableFile final : public DataFile {
 public:
  TableFile(Table table, size_t label, std::vector<size_t> features)
      : table_(std::move(table)),
        label_(label),
        features_(std::move(features)) {}

  size_t size() const override { return table_.rows(); }
  Place place(size_t row) const override { return table_.place(row); }
  size_t features() const override { return features_.size(); }

  absl::StatusOr<std::string_view> Label(size_t row) const override {
    return table_.Text(row, label_);
  }

  absl::StatusOr<double> Target(size_t row) const override {
    return CheckDatum(table_.Number(row, label_), place(row));
  }

  size_t MostEntries(size_t /*row*/) const override { return features_.size(); }

  absl::Status ReadFeatures(size_t row, Rows& rows) override {
    for (size_t i = 0; i < features_.size(); ++i) {
      const auto value =
          CheckDatum(table_.Number(row, features_[i]), place(row));
      if (value.ok()) {
        rows.Add(static_cast<int>(i), *value);
      } else if (row == 0 && !table_.cell(row, features_[i]).empty()) {
        return Invalid(value.status().message(),
                       "; if the column is no feature, name it as the `label` "
                       "or under `ignore` in the task's `data`");
      } else {
        return value.status();
      }
    }
    return absl::OkStatus();
  }

  std::vector<std::string> columns() const override {
    std::vector<std::string> names;
    names.reserve(features_.size());
    for (size_t column : features_) {
      names.push_back(ColumnName(table_.name(column)));
    }
    return names;
  }

  absl::StatusOr<std::string> Excerpt(
      std::span<const size_t> rows) const override {
    std::string text;
    const auto add = [&](size_t column, const std::string& cell) {
      text += Concat(cell, column + 1 < table_.columns() ? "," : "\n");
    };
    for (size_t c = 0; table_.has_header() && c < table_.columns(); ++c) {
      add(c, QuotedDataCell(table_.name(c)));
    }
    for (size_t row : rows) {
      for (size_t c = 0; c < table_.columns(); ++c) add(c, CellText(row, c));
    }
    return text;
  }

 private:
  // Numbers are written afresh, since the proof of a decimal comma may lie in
  // another agent's rows. Ignored columns keep their place but not their text.
  std::string CellText(size_t row, size_t column) const {
    if (column != label_ && !std::ranges::binary_search(features_, column)) {
      return "0";
    }
    const absl::StatusOr<double> number = table_.Number(row, column);
    return number.ok() ? FormatNumber(*number)
                       : QuotedDataCell(table_.cell(row, column));
  }

  Table table_;
  size_t label_;
  std::vector<size_t> features_;
};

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
  if (task.features.value_or(count) == count) return absl::OkStatus();
  return place.Error("the table has ", count, " features but `features` is ",
                     *task.features, "; make them equal");
}

}  // namespace

absl::StatusOr<std::unique_ptr<DataFile>> ParseDataTable(
    std::string_view text, const std::string& path, const TaskConfig& task) {
  int number = 0;
  const bool named =
      !task.label.empty() && !absl::SimpleAtoi(task.label, &number);
  const auto is_header = [&](const std::vector<std::string>& names) {
    if (names.size() < 2) return false;
    // Columns that were never named leave pandas as ",0,1,2".
    return (names[0].empty() && names[1] == "0" && names.size() > 2 &&
            names[2] == "1") ||
           (named && std::ranges::count(names, ColumnName(task.label)) > 0);
  };
  PUSHSUM_ASSIGN_OR_RETURN(Table table, Table::Parse(text, path, {is_header}));
  std::vector<bool> taken(table.columns());
  taken[0] = table.has_header() && table.name(0).empty();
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
  std::vector<size_t> features;
  for (size_t column = 0; column < taken.size(); ++column) {
    if (!taken[column]) features.push_back(column);
  }
  PUSHSUM_RETURN_IF_ERROR(CheckFeatureCount(table, features.size(), task));
  return std::make_unique<TableFile>(std::move(table), label,
                                     std::move(features));
}

}  // namespace pushsum::config
