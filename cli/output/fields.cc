#include "cli/output/fields.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/output/text.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

// Six digits, and more for readings that agree in their first ones.
std::string ShowStatistic(const v1::FieldSummary& field, double value) {
  const double spread = field.max() - field.min();
  const double shared =
      spread > 0 ? std::log10(std::abs(field.max()) / spread) : 9;
  const int digits = 6 + static_cast<int>(std::clamp(shared, 0.0, 9.0));
  return absl::StrFormat("%.*g", digits, value);
}

std::vector<std::string> FieldRow(const v1::FieldSummary& field) {
  std::vector<std::string> row = {Printable(field.name()),
                                  absl::StrCat(field.count())};
  if (field.count() == 0) {
    row.resize(7, "-");
    return row;
  }
  const auto held = [&](double value, const std::string& agent) {
    return absl::StrCat(ShowStatistic(field, value), " (", Printable(agent),
                        ")");
  };
  std::vector<std::string> quantiles;
  for (const v1::FieldSummary::Quantile& quantile : field.quantiles()) {
    quantiles.push_back(
        absl::StrFormat("%g%%: %s", 100 * quantile.level(),
                        ShowStatistic(field, quantile.value())));
  }
  row.insert(
      row.end(),
      {ShowStatistic(field, field.mean()), held(field.min(), field.min_agent()),
       held(field.max(), field.max_agent()),
       absl::StrFormat("%.6g", field.stddev()),
       ShowStatistic(field, field.sum()), absl::StrJoin(quantiles, ", ")});
  return row;
}

}  // namespace

std::string FieldTable(const net::FieldSummaries& fields) {
  const bool any_quantiles =
      std::ranges::any_of(fields, &v1::FieldSummary::quantiles_size);
  std::vector<std::vector<std::string>> rows = {
      {"field", "count", "mean", "min", "max", "stddev", "sum",
       any_quantiles ? "quantiles" : ""}};
  for (const v1::FieldSummary& field : fields)
    rows.emplace_back(FieldRow(field)).resize(rows[0].size());
  return FormatTable(rows);
}

std::string FieldLine(const net::FieldSummaries& fields) {
  std::vector<std::string> parts;
  for (const v1::FieldSummary& field : fields) {
    std::string& part = parts.emplace_back(Printable(field.name()));
    if (field.count() == 0) {
      part += " has no reading";
      continue;
    }
    absl::StrAppend(&part, " ", ShowStatistic(field, field.mean()), " (",
                    ShowStatistic(field, field.min()), " to ",
                    ShowStatistic(field, field.max()), ", ",
                    Counted(field.count(), "reading"), ")");
  }
  return absl::StrJoin(parts, "; ");
}

std::string DescribeReadings(const v1::AgentStatus& agent) {
  constexpr size_t kLongestList = 48;
  std::vector<std::string> names;
  for (const v1::ReadingStatus& reading : agent.readings()) {
    if (reading.counts()) names.push_back(Printable(reading.field()));
  }
  if (names.empty()) return "-";
  std::string list = absl::StrJoin(names, ", ");
  if (list.size() <= kLongestList) return list;
  return absl::StrCat(names.size(), " of ",
                      Counted(agent.readings_size(), "field"));
}

}  // namespace pushsum::cli
