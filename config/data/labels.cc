#include "config/data/labels.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "config/text/local_number.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// One spelling for "1", "+1", "1.0" and "1,0".
std::string ClassName(std::string_view label) {
  const absl::StatusOr<double> number = ParseLocalNumber(label, false);
  return number.ok() ? FormatNumber(*number + 0.0) : std::string(label);
}

bool IsUsualClass(const std::string& name) {
  return name == "1" || name == "0" || name == "-1";
}

// Maps each row's class by `convert(name, place)`, which is called once for
// each spelling.
template <typename Convert>
absl::StatusOr<std::vector<double>> MapClasses(const DataFile& file,
                                               const Convert& convert) {
  absl::flat_hash_map<absl::string_view, double> known;
  std::vector<double> values(file.size());
  for (size_t row = 0; row < values.size(); ++row) {
    PUSHSUM_ASSIGN_OR_RETURN(const std::string_view label, file.Label(row));
    const auto [entry, fresh] = known.try_emplace(ToAbsl(label));
    if (fresh) {
      PUSHSUM_ASSIGN_OR_RETURN(entry->second,
                               convert(ClassName(label), file.place(row)));
    }
    values[row] = entry->second;
  }
  return values;
}

absl::StatusOr<std::vector<double>> ReadUsualClasses(const DataFile& file) {
  PUSHSUM_RETURN_IF_ERROR(ClassSurvey().Add(file));
  std::string negative;
  return MapClasses(
      file,
      [&](const std::string& name, Place place) -> absl::StatusOr<double> {
        if (name == "1") return 1;
        if (IsUsualClass(name) && (negative.empty() || negative == name)) {
          negative = name;
          return -1;
        }
        return place.Error(
            "the label ", Quoted(name),
            " is not of the pair 0/1 or -1/+1, and ",
            "one agent cannot tell which class is which; add `classes: ",
            "[NEGATIVE, POSITIVE]` to the task");
      });
}

}  // namespace

absl::Status CheckClasses(const std::vector<std::string>& classes) {
  if (classes.size() == 2 && ClassName(classes[0]) != ClassName(classes[1])) {
    return absl::OkStatus();
  }
  return Invalid(
      "`classes` takes two different labels, the negative one first, as in "
      "[healthy, faulty]");
}

absl::Status ClassSurvey::Add(const DataFile& file) {
  if (first_file_.empty()) first_file_ = file.place(0).file;
  const auto note = [&](std::string name,
                        Place place) -> absl::StatusOr<double> {
    if (std::ranges::count(found_, name) > 0) return 0;
    if (found_.size() == 2) {
      return place.Error("the label ", Quoted(name), " is a third class after ",
                         Quoted(found_[0]), " and ", Quoted(found_[1]),
                         "; this loss takes two, so check the label column");
    }
    found_.push_back(std::move(name));
    return 0;
  };
  return MapClasses(file, note).status();
}

absl::StatusOr<std::vector<std::string>> ClassSurvey::Classes() const {
  if (std::ranges::all_of(found_, IsUsualClass) &&
      (found_.size() < 2 || std::ranges::count(found_, "1") > 0)) {
    return std::vector<std::string>();
  }
  if (found_.size() < 2) {
    return Place{first_file_}.Error(
        "every row has the label ", Quoted(found_[0]), "; add rows of the ",
        "other class, or name both in `classes: [NEGATIVE, POSITIVE]`");
  }
  const auto first = ParseNumber(found_[0]);
  const auto second = ParseNumber(found_[1]);
  const bool in_order =
      first.ok() && second.ok() ? *first < *second : found_[0] < found_[1];
  return in_order ? found_ : std::vector{found_[1], found_[0]};
}

absl::StatusOr<std::vector<double>> ReadLabels(const DataFile& file,
                                               const TaskConfig& task) {
  if (!task.loss.classifies()) {
    std::vector<double> targets(file.size());
    for (size_t row = 0; row < targets.size(); ++row) {
      PUSHSUM_ASSIGN_OR_RETURN(targets[row], file.Target(row));
    }
    return targets;
  }
  if (task.classes.empty()) return ReadUsualClasses(file);
  PUSHSUM_RETURN_IF_ERROR(CheckClasses(task.classes));
  return MapClasses(
      file,
      [&](const std::string& name, Place place) -> absl::StatusOr<double> {
        if (name == ClassName(task.classes[0])) return -1;
        if (name == ClassName(task.classes[1])) return 1;
        return place.Error("the label ", Quoted(name),
                           " is not among the task's `classes`",
                           SuggestOneOf(name, task.classes));
      });
}

}  // namespace pushsum::config
