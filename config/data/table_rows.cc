#include "config/data/table_rows.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "config/data/labels.h"
#include "config/data/table_layout.h"
#include "config/text/local_number.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

std::string QuotedDataCell(std::string_view text) {
  return Concat("\"", absl::StrReplaceAll(ToAbsl(text), {{"\"", "\"\""}}),
                "\"");
}

class TableFile final : public DataFile {
 public:
  TableFile(Table table, TableLayout layout, const TaskConfig& task,
            bool for_model)
      : table_(std::move(table)),
        layout_(std::move(layout)),
        missing_(task.missing),
        any_text_(task.categorical.automatic),
        classifies_(HasClasses(task)),
        for_model_(for_model) {}

  size_t size() const override { return table_.rows(); }
  Place place(size_t row) const override { return table_.place(row); }
  std::optional<bool> has_header() const override {
    return table_.has_header();
  }

  absl::StatusOr<Column> ReadLabels() const override {
    Column labels;
    for (size_t row = 0; row < size(); ++row) {
      if (layout_.label) {
        PUSHSUM_RETURN_IF_ERROR(ReadLabel(row, *layout_.label, labels));
      } else {
        labels.AddMissing();
      }
    }
    PUSHSUM_RETURN_IF_ERROR(CheckForListsOfLabels());
    return labels;
  }

  absl::StatusOr<RawFeatures> ReadFeatures(
      std::vector<size_t>& rows) const override {
    RawFeatures read;
    read.is_table = true;
    if (layout_.label) read.label = table_.name(*layout_.label);
    for (const TableLayout::Feature& feature : layout_.features) {
      read.columns.push_back({feature.name, feature.listed, 0, {}});
      read.columns.back().cells.Reserve(rows.size());
    }
    if (missing_ != Missing::kRefuse) {
      std::erase_if(rows, [&](size_t row) {
        return CountGaps(row, read) && missing_ == Missing::kDrop;
      });
    }
    for (const size_t row : rows) {
      for (size_t i = 0; i < read.columns.size(); ++i) {
        PUSHSUM_RETURN_IF_ERROR(
            ReadFeature(row, layout_.features[i], read.columns[i].cells));
      }
    }
    return read;
  }

  std::string Excerpt(std::span<const size_t> rows) const override {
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
  // Returns whether the row has any.
  bool CountGaps(size_t row, RawFeatures& read) const {
    bool any = false;
    for (size_t i = 0; i < read.columns.size(); ++i) {
      if (!IsMissingCell(table_.cell(row, layout_.features[i].column)))
        continue;
      ++read.columns[i].gaps;
      any = true;
    }
    return any;
  }

  absl::Status ReadGap(size_t row, size_t column, Column& cells) const {
    if (missing_ != Missing::kRefuse) {
      cells.AddMissing();
      return absl::OkStatus();
    }
    const std::string_view cell = table_.cell(row, column);
    return place(row).Error(
        "column ", table_.Title(column),
        cell.empty() ? " is empty"
                     : Concat(" holds ", Quoted(cell), ", a missing value"),
        "; fill it in, or add `missing: drop` or `missing: mean` to the ",
        "task's `data`");
  }

  absl::Status ReadLabel(size_t row, size_t column, Column& labels) const {
    const std::string_view cell = table_.cell(row, column);
    // Without `missing`, a class may be called NA.
    const bool any_name = classifies_ && missing_ == Missing::kRefuse;
    if (any_name ? cell.empty() : IsMissingCell(cell)) {
      return ReadGap(row, column, labels);
    }
    if (classifies_) {
      ReadLevel(row, column, labels);
      return absl::OkStatus();
    }
    PUSHSUM_ASSIGN_OR_RETURN(
        const double target,
        CheckDatum(table_.Number(row, column), place(row)));
    labels.AddNumber(target);
    return absl::OkStatus();
  }

  void ReadLevel(size_t row, size_t column, Column& cells) const {
    const std::string_view cell = table_.cell(row, column);
    if (!cells.HasText(cell) && !IsLongCode(cell)) {
      const absl::StatusOr<double> number = table_.Number(row, column);
      if (number.ok()) return cells.AddNumber(*number);
    }
    cells.AddText(cell);
  }

  absl::Status ReadFeature(size_t row, const TableLayout::Feature& feature,
                           Column& cells) const {
    const std::string_view cell = table_.cell(row, feature.column);
    if (IsMissingCell(cell)) return ReadGap(row, feature.column, cells);
    if (feature.listed || cells.HasText(cell)) {
      ReadLevel(row, feature.column, cells);
      return absl::OkStatus();
    }
    const absl::StatusOr<double> number =
        CheckDatum(table_.Number(row, feature.column), place(row));
    if (number.ok()) {
      cells.AddNumber(*number);
      return absl::OkStatus();
    }
    if (for_model_ || IsLocalNumber(cell)) return number.status();
    if (any_text_) {
      cells.AddText(cell);
      return absl::OkStatus();
    }
    return Invalid(number.status().message(),
                   "; if the column holds text, name it under `categorical`, ",
                   "`label` or `ignore` in the task's `data`");
  }

  // A label such as "1,2" is no decimal if the features have decimal points.
  absl::Status CheckForListsOfLabels() const {
    if (!layout_.label) return absl::OkStatus();
    const auto has = [&](size_t row, size_t column, char mark) {
      const std::string_view cell = table_.cell(row, column);
      return cell.find(mark) != cell.npos && table_.Number(row, column).ok() &&
             (mark == '.' ? cell.find(',') == cell.npos
                          : ProvesDecimalComma(cell));
    };
    const auto some_feature_has = [&](char mark) {
      return std::ranges::any_of(layout_.features, [&](const auto& feature) {
        for (size_t row = 0; row < size(); ++row) {
          if (has(row, feature.column, mark)) return true;
        }
        return false;
      });
    };
    size_t row = 0;
    while (row < size() && !has(row, *layout_.label, ',')) ++row;
    if (row == size() || some_feature_has(',') || !some_feature_has('.')) {
      return absl::OkStatus();
    }
    return SeveralLabelsError(table_.cell(row, *layout_.label), place(row));
  }

  // Numbers are written afresh, since the proof of a decimal comma may lie in
  // another agent's rows. Ignored columns keep their place but not their text,
  // and an empty cell is spelled out, or its whole column might be skipped.
  std::string CellText(size_t row, size_t column) const {
    if (column != layout_.label &&
        !std::ranges::binary_search(layout_.features, column, {},
                                    &TableLayout::Feature::column)) {
      return "0";
    }
    const std::string_view cell = table_.cell(row, column);
    if (cell.empty()) return "NA";
    const absl::StatusOr<double> number = table_.Number(row, column);
    return number.ok() && !IsLongCode(cell) ? FormatNumber(*number)
                                            : QuotedDataCell(cell);
  }

  Table table_;
  TableLayout layout_;
  Missing missing_;
  bool any_text_;
  bool classifies_;
  bool for_model_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<DataFile>> ParseDataTable(
    std::string_view text, const std::string& path, const TaskConfig& task,
    const Schema* model) {
  PUSHSUM_ASSIGN_OR_RETURN(Table table,
                           ParseTableOfData(text, path, task, model));
  PUSHSUM_ASSIGN_OR_RETURN(TableLayout layout, FindLayout(table, task, model));
  return std::make_unique<TableFile>(std::move(table), std::move(layout), task,
                                     model != nullptr);
}

}  // namespace pushsum::config
