#include "config/file/data_section.h"

#include <string>
#include <utility>
#include <vector>

#include "config/data/labels.h"
#include "config/method.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// In the order of the enum.
std::vector<std::string> SplitNames() { return {"even", "by-label"}; }

// One word, or a list of them.
absl::StatusOr<std::vector<std::string>> ReadWords(const Yaml& value) {
  std::vector<std::string> words;
  for (const Yaml& item :
       value.is_list() ? value.children() : std::span(&value, 1)) {
    PUSHSUM_ASSIGN_OR_RETURN(words.emplace_back(), item.Text());
  }
  return words;
}

YamlValue WriteWords(const std::vector<std::string>& words) {
  YamlValue list = YamlValue::List().OnOneLine();
  for (const std::string& word : words) list.Add(YamlValue::Text(word));
  return list;
}

absl::Status ReadDeclarations(const Yaml& map, TaskConfig& task) {
  if (const Yaml* features = map.Find("features")) {
    if (task.features) return features->Error("`features` is given twice");
    if (task.source == CostSource::kDistance) {
      return features->Error("the inputs set the dimension; remove `features`");
    }
    const uint64_t fewest =
        task.regularizer.intercept && task.source == CostSource::kData ? 0 : 1;
    PUSHSUM_ASSIGN_OR_RETURN(task.features,
                             features->Count(fewest, kMaxFeatures));
  }
  if (const Yaml* classes = map.Find("classes")) {
    if (!task.classes.empty()) {
      return classes->Error("`classes` is given twice");
    }
    if (!HasClasses(task)) {
      return classes->Error("the ", LossName(task),
                            " loss has no classes; remove `classes`");
    }
    PUSHSUM_ASSIGN_OR_RETURN(task.classes, ReadWords(*classes));
    return classes->place().Locate(CheckClasses(task));
  }
  return absl::OkStatus();
}

// The keys that say how cells become features.
absl::Status ReadPreparation(const Yaml& data, TaskConfig& task) {
  if (const Yaml* categorical = data.Find("categorical")) {
    task.categorical.automatic =
        categorical->is_scalar() && categorical->text() == "auto";
    if (!task.categorical.automatic) {
      PUSHSUM_ASSIGN_OR_RETURN(task.categorical.columns,
                               ReadWords(*categorical));
    }
  }
  if (const Yaml* missing = data.Find("missing")) {
    PUSHSUM_ASSIGN_OR_RETURN(const size_t index,
                             missing->Choice({"drop", "mean"}));
    task.missing = index == 0 ? Missing::kDrop : Missing::kMean;
  }
  if (const Yaml* standardize = data.Find("standardize")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.standardize, standardize->Bool());
  }
  return absl::OkStatus();
}

void WritePreparation(const TaskConfig& task, YamlValue& data) {
  if (task.categorical.any()) {
    data.Set("categorical", task.categorical.automatic
                                ? YamlValue::Text("auto")
                                : WriteWords(task.categorical.columns));
  }
  if (task.missing != Missing::kRefuse) {
    data.Set("missing",
             YamlValue::Text(task.missing == Missing::kDrop ? "drop" : "mean"));
  }
  if (task.standardize) data.Set("standardize", YamlValue::Bool(true));
}

absl::Status ReadDataMap(const Yaml& data, TaskConfig& task) {
  PUSHSUM_RETURN_IF_ERROR(data.CheckKeys(
      {"file", "split", "label", "ignore", "header", "zero-based", "features",
       "classes", "categorical", "missing", "standardize"}));
  if (const Yaml* file = data.Find("file")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.data_file, file->Path());
  }
  if (const Yaml* split = data.Find("split")) {
    if (task.data_file.empty()) {
      return split->Error("there is no `file` to split; add one");
    }
    PUSHSUM_ASSIGN_OR_RETURN(const size_t index, split->Choice(SplitNames()));
    task.split = static_cast<Split>(index);
  }
  if (const Yaml* label = data.Find("label")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.label, label->Text());
  }
  if (const Yaml* ignore = data.Find("ignore")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.ignore, ReadWords(*ignore));
  }
  if (const Yaml* zero_based = data.Find("zero-based")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.zero_based, zero_based->Bool());
  }
  if (const Yaml* header = data.Find("header")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.header, header->Bool());
  }
  PUSHSUM_RETURN_IF_ERROR(ReadPreparation(data, task));
  return ReadDeclarations(data, task);
}

}  // namespace

absl::Status ReadDataKeys(const Yaml& section, TaskConfig& task) {
  PUSHSUM_RETURN_IF_ERROR(ReadDeclarations(section, task));
  if (task.source == CostSource::kService && !task.features) {
    return section.Error(
        "a custom cost needs `features`, the number of coordinates of x");
  }
  const Yaml* data = section.Find("data");
  if (data == nullptr) return absl::OkStatus();
  if (task.source != CostSource::kData) {
    return data->Error("the ", LossName(task), " loss reads no `data`");
  }
  if (!data->is_scalar()) return ReadDataMap(*data, task);
  PUSHSUM_ASSIGN_OR_RETURN(task.data_file, data->Path());
  return absl::OkStatus();
}

void WriteDataKeys(const TaskConfig& task, YamlValue& section) {
  YamlValue data = YamlValue::Map().OnOneLine();
  if (!task.data_file.empty()) {
    data.Set("file", YamlValue::Text(task.data_file))
        .Set("split",
             YamlValue::Text(SplitNames()[static_cast<size_t>(task.split)]));
  }
  if (!task.label.empty()) data.Set("label", YamlValue::Text(task.label));
  if (!task.ignore.empty()) data.Set("ignore", WriteWords(task.ignore));
  if (task.header) data.Set("header", YamlValue::Bool(*task.header));
  if (task.zero_based)
    data.Set("zero-based", YamlValue::Bool(*task.zero_based));
  WritePreparation(task, data);
  if (data.size() > 0) section.Set("data", std::move(data));
  if (task.features) section.Set("features", YamlValue::Count(*task.features));
  if (!task.classes.empty()) section.Set("classes", WriteWords(task.classes));
}

}  // namespace pushsum::config
