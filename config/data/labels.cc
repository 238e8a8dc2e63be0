#include "config/data/labels.h"

#include <algorithm>
#include <set>

#include "config/data/column.h"
#include "config/text/errors.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

std::vector<std::string> DeclaredClasses(const TaskConfig& task) {
  std::vector<std::string> names(task.classes.size());
  std::ranges::transform(task.classes, names.begin(), LevelName);
  return names;
}

absl::StatusOr<std::vector<std::string>> OrderTwoClasses(
    const std::vector<Sighting>& found, std::vector<std::string> names,
    bool whole) {
  if (AreUsualClasses(names)) {
    return std::vector<std::string>{names[0] == "1" ? "0" : names[0], "1"};
  }
  if (!whole) {
    const Sighting& odd =
        AreUsualClasses({found[0].value}) ? found[1] : found[0];
    return Invalid(odd.place, ": the label ", Quoted(odd.value),
                   " is not of the pair 0/1 or -1/+1, and one agent cannot ",
                   "tell which class is which; add `classes: [NEGATIVE, ",
                   "POSITIVE]` to the task");
  }
  if (names.size() == 2) return names;
  return Invalid(found[0].place, ": every row has the label ", Quoted(names[0]),
                 "; add rows of the other class, or name both in `classes: ",
                 "[NEGATIVE, POSITIVE]`");
}

}  // namespace

bool TakesManyClasses(const TaskConfig& task) {
  return task.loss.kind == Loss::Kind::kMultinomial;
}

bool HasClasses(const TaskConfig& task) {
  return task.loss.classifies() || TakesManyClasses(task);
}

absl::Status CheckClasses(const TaskConfig& task) {
  const std::vector<std::string> names = DeclaredClasses(task);
  const bool distinct =
      std::set(names.begin(), names.end()).size() == names.size();
  if (!TakesManyClasses(task)) {
    if (distinct && names.size() == 2) return absl::OkStatus();
    return Invalid(
        "`classes` takes two different labels, the negative one first, as in "
        "[healthy, faulty]");
  }
  if (distinct && names.size() >= 2 && names.size() <= kMaxLevels) {
    return absl::OkStatus();
  }
  return Invalid("`classes` takes 2 to ", kMaxLevels,
                 " different labels, as in [low, middle, high]");
}

absl::Status CheckFoundClasses(const std::vector<Sighting>& found,
                               const TaskConfig& task) {
  if (!task.classes.empty()) {
    PUSHSUM_RETURN_IF_ERROR(CheckClasses(task));
    const std::vector<std::string> declared = DeclaredClasses(task);
    for (const Sighting& label : found) {
      if (std::ranges::count(declared, label.value) > 0) continue;
      return Invalid(label.place, ": the label ", Quoted(label.value),
                     " is not among the task's `classes`",
                     SuggestOneOf(label.value, task.classes));
    }
  }
  if (!TakesManyClasses(task) && found.size() > 2) {
    return Invalid(found[2].place, ": the label ", Quoted(found[2].value),
                   " is a third class after ", Quoted(found[0].value), " and ",
                   Quoted(found[1].value), "; this loss takes two, so check ",
                   "the label column, or use `loss: multinomial`");
  }
  if (found.size() <= kMaxLevels) return absl::OkStatus();
  return Invalid(found.back().place, ": there are more than ", kMaxLevels,
                 " classes; check the `label` column, or use a loss for ",
                 "numbers, such as `squared`");
}

bool AreUsualClasses(const std::vector<std::string>& classes) {
  const auto ones = static_cast<size_t>(std::ranges::count(classes, "1"));
  const auto negatives = static_cast<size_t>(std::ranges::count(classes, "0") +
                                             std::ranges::count(classes, "-1"));
  return negatives <= 1 && ones + negatives == classes.size();
}

absl::StatusOr<std::vector<std::string>> OrderClasses(
    const std::vector<Sighting>& found, const TaskConfig& task, bool whole) {
  PUSHSUM_RETURN_IF_ERROR(CheckFoundClasses(found, task));
  std::vector<std::string> names(found.size());
  std::ranges::transform(found, names.begin(), &Sighting::value);
  SortLevels(names);
  std::vector<std::string> declared = DeclaredClasses(task);
  if (!TakesManyClasses(task)) {
    if (!declared.empty()) return declared;
    return OrderTwoClasses(found, std::move(names), whole);
  }
  if (names.size() < 2) {
    return Invalid(found[0].place, ": every row has the label ",
                   Quoted(names[0]), "; add rows of another class");
  }
  if (declared.empty()) return names;
  // A class without rows would have an intercept of minus infinity.
  std::erase_if(declared, [&](const std::string& name) {
    return std::ranges::count(names, name) == 0;
  });
  return declared;
}

}  // namespace pushsum::config
