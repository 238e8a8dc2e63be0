#include "config/data/column.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/ascii.h"
#include "config/text/errors.h"
#include "config/text/local_number.h"
#include "config/text/names.h"
#include "config/text/values.h"

namespace pushsum::config {

bool IsMissingCell(std::string_view cell) {
  constexpr std::string_view kWords[] = {"",    "?",    "NA",   "N/A",
                                         "n/a", "#N/A", "<NA>", "NaN",
                                         "nan", "NULL", "null"};
  return cell.size() <= 4 && std::ranges::count(kWords, cell) > 0;
}

bool IsLongCode(std::string_view cell) {
  return cell.size() > 15 && std::ranges::all_of(cell, absl::ascii_isdigit);
}

std::string LevelName(std::string_view cell) {
  const absl::StatusOr<double> number = ParseLocalNumber(cell, false);
  if (!number.ok() || IsLongCode(cell)) return Composed(cell);
  // FormatNumber would turn a code such as 100000 into 1e+05.
  if (*number == std::trunc(*number) && std::abs(*number) < 1e15) {
    return Concat(static_cast<int64_t>(*number));
  }
  return FormatNumber(*number);
}

void SortLevels(std::vector<std::string>& levels) {
  std::ranges::sort(levels);
  const auto is_number = [](const auto& name) {
    return ParseNumber(name).ok();
  };
  if (!std::ranges::all_of(levels, is_number)) return;
  std::ranges::stable_sort(levels, {},
                           [](const auto& name) { return *ParseNumber(name); });
}

void Column::AddNumber(double number) { numbers_.push_back(number); }

void Column::AddMissing() {
  numbers_.push_back(std::numeric_limits<double>::quiet_NaN());
}

void Column::AddText(std::string_view text) {
  auto entry = places_.find(ToAbsl(text));
  if (entry == places_.end()) {
    // Each spelling is composed once, and then shares its level's place.
    const auto [level, fresh] =
        places_.try_emplace(Composed(text), static_cast<int>(texts_.size()));
    if (fresh) texts_.push_back(level->first);
    const int place = level->second;
    entry = places_.try_emplace(ToAbsl(text), place).first;
  }
  text_of_row_.resize(size(), -1);
  text_of_row_.push_back(entry->second);
  AddMissing();
  ++text_cells_;
}

bool Column::HasText(std::string_view text) const {
  return !places_.empty() && places_.contains(ToAbsl(text));
}

const std::string* Column::text(size_t row) const {
  if (row >= text_of_row_.size() || text_of_row_[row] < 0) return nullptr;
  return &texts_[text_of_row_[row]];
}

bool Column::missing(size_t row) const {
  return std::isnan(numbers_[row]) && text(row) == nullptr;
}

Column Column::Select(std::span<const size_t> rows) const {
  Column selected;
  selected.numbers_.reserve(rows.size());
  for (const size_t row : rows) {
    if (const std::string* cell = text(row)) {
      selected.AddText(*cell);
    } else {
      selected.AddNumber(numbers_[row]);
    }
  }
  return selected;
}

std::vector<int> Column::Levels::PlacesIn(
    const std::vector<std::string>& others) const {
  absl::flat_hash_map<std::string, int> known;
  int count = 0;
  for (const std::string& other : others)
    known.try_emplace(Composed(other), count++);
  std::vector<int> places(names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    const auto found = known.find(names[i]);
    places[i] = found == known.end() ? count : found->second;
  }
  return places;
}

Column::Levels Column::FindLevels(size_t most) const {
  Levels levels;
  levels.of_row.reserve(size());
  std::vector<int> of_text(texts_.size(), Levels::kMissing);
  absl::flat_hash_map<double, int> of_number;
  for (size_t row = 0; row < size() && levels.names.size() <= most; ++row) {
    if (missing(row)) {
      levels.of_row.push_back(Levels::kMissing);
      continue;
    }
    const std::string* cell = text(row);
    int& level = cell ? of_text[text_of_row_[row]]
                      : of_number.try_emplace(number(row), Levels::kMissing)
                            .first->second;
    if (level == Levels::kMissing) {
      level = static_cast<int>(levels.names.size());
      levels.names.push_back(cell ? *cell
                                  : LevelName(FormatNumber(number(row))));
      levels.first_rows.push_back(row);
    }
    levels.of_row.push_back(level);
  }
  return levels;
}

}  // namespace pushsum::config
