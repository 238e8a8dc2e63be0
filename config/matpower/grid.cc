#include "config/matpower/grid.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "config/matpower/case_file.h"
#include "config/text/values.h"
#include "core/optimize/rows.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// The columns, as MATPOWER's manual numbers them.
enum BusColumn : uint8_t { kBusNumber = 1, kBusType, kBusDemand };
enum GenColumn : uint8_t { kGenBus = 1, kGenStatus = 8, kGenMax, kGenMin };
enum CostColumn : uint8_t { kCostModel = 1, kCostCount = 4, kFirstCost };
enum LineColumn : uint8_t {
  kFromBus = 1,
  kToBus,
  kDcLineStatus,
  kBranchStatus = 11
};

constexpr double kIsolatedBus = 4;
constexpr double kPiecewiseModel = 1;
constexpr double kPolynomialModel = 2;
// Stands for a limit of `Inf`.
constexpr double kUnlimitedOutput = 1e30;

// The numbers that follow the count in a row of `gencost`.
absl::StatusOr<std::vector<double>> ReadCostNumbers(const CaseRow& row,
                                                    size_t each) {
  PUSHSUM_ASSIGN_OR_RETURN(const double count, row.Number(kCostCount));
  const size_t room = (row.cells.size() - kCostCount) / each;
  if (count < 1 || count > room || count != std::floor(count)) {
    return row.place.Error("the count in column 4 is ", count, ", and the row ",
                           "has room for ", room, "; correct it");
  }
  std::vector<double> numbers(static_cast<size_t>(count) * each);
  for (size_t i = 0; i < numbers.size(); ++i) {
    PUSHSUM_ASSIGN_OR_RETURN(numbers[i], row.Number(kFirstCost + i));
  }
  return numbers;
}

absl::Status ReadCaseCost(const CaseRow& row, Unit& unit) {
  PUSHSUM_ASSIGN_OR_RETURN(const double model, row.Number(kCostModel));
  if (model != kPiecewiseModel && model != kPolynomialModel) {
    return row.place.Error("the cost model is ", model, "; write 1 for ",
                           "piecewise linear, or 2 for a polynomial");
  }
  PUSHSUM_ASSIGN_OR_RETURN(
      std::vector<double> numbers,
      ReadCostNumbers(row, model == kPiecewiseModel ? 2 : 1));
  if (model == kPiecewiseModel) {
    for (size_t i = 0; i < numbers.size(); i += 2) {
      unit.points.push_back({numbers[i], numbers[i + 1]});
    }
    return absl::OkStatus();
  }
  std::ranges::reverse(numbers);  // The file has the highest power first.
  while (!numbers.empty() && numbers.back() == 0) numbers.pop_back();
  if (numbers.size() > 3) {
    return row.place.Error("this cost has degree ", numbers.size() - 1,
                           "; use a quadratic or a piecewise-linear one");
  }
  numbers.resize(3);
  unit.constant = numbers[0];
  unit.linear = numbers[1];
  unit.quadratic = numbers[2];
  return absl::OkStatus();
}

absl::StatusOr<Unit> ReadCaseUnit(const CaseRow& gen, const CaseRow& cost) {
  Unit unit;
  PUSHSUM_ASSIGN_OR_RETURN(unit.min, gen.Number(kGenMin));
  PUSHSUM_ASSIGN_OR_RETURN(unit.max, gen.Number(kGenMax));
  unit.min = std::max(unit.min, -kUnlimitedOutput);
  unit.max = std::min(unit.max, kUnlimitedOutput);
  PUSHSUM_RETURN_IF_ERROR(gen.place.Locate(CheckUnit(unit)));
  PUSHSUM_RETURN_IF_ERROR(ReadCaseCost(cost, unit));
  PUSHSUM_RETURN_IF_ERROR(cost.place.Locate(CheckUnit(unit)));
  return unit;
}

class GridBuilder {
 public:
  absl::Status AddBus(const CaseRow& row) {
    PUSHSUM_ASSIGN_OR_RETURN(const double number, row.Number(kBusNumber));
    PUSHSUM_ASSIGN_OR_RETURN(const double type, row.Number(kBusType));
    PUSHSUM_ASSIGN_OR_RETURN(const double demand, row.Number(kBusDemand));
    if (number < 0 || number > 1e15 || number != std::floor(number)) {
      return row.place.Error("the bus number is ", number,
                             "; write a positive whole number");
    }
    if (std::abs(demand) >= kLargestDatum) {
      return row.place.Error("the demand is ", demand, "; keep its size under ",
                             kLargestDatum);
    }
    const std::string id = Concat("bus", static_cast<uint64_t>(number));
    const auto [entry, is_new] = agent_of_bus_.try_emplace(number);
    if (!is_new) return row.place.Error(id, " is listed twice; keep one");
    if (type == kIsolatedBus) return absl::OkStatus();
    entry->second = grid_.buses.size();
    AgentConfig& bus = grid_.buses.emplace_back();
    bus.id = id;
    bus.problem.demand = demand;
    return absl::OkStatus();
  }

  absl::Status AddGenerator(const CaseRow& gen, const CaseRow& cost) {
    PUSHSUM_ASSIGN_OR_RETURN(const auto bus, FindBus(gen, kGenBus));
    PUSHSUM_ASSIGN_OR_RETURN(const double status, gen.Number(kGenStatus));
    if (!bus || status <= 0) {
      ++grid_.generators_left_out;
      return absl::OkStatus();
    }
    ++grid_.generators;
    PUSHSUM_ASSIGN_OR_RETURN(
        grid_.buses[*bus].problem.generators.emplace_back(),
        ReadCaseUnit(gen, cost));
    return absl::OkStatus();
  }

  absl::Status AddLine(const CaseRow& row, LineColumn status_column) {
    PUSHSUM_ASSIGN_OR_RETURN(const auto from, FindBus(row, kFromBus));
    PUSHSUM_ASSIGN_OR_RETURN(const auto to, FindBus(row, kToBus));
    PUSHSUM_ASSIGN_OR_RETURN(const double status, row.Number(status_column));
    if (from && to && status > 0) {
      links_.insert(links_.end(), {{*from, *to}, {*to, *from}});
    }
    return absl::OkStatus();
  }

  absl::StatusOr<PowerGrid> Finish(Place file) && {
    if (grid_.generators == 0) {
      return file.Error("no generator is in service; set the status of one, ",
                        "in column 8 of `gen`, to 1");
    }
    NormalizeLinks(links_);
    const std::vector<uint32_t> hops =
        HopsFrom(Adjacency::Out(grid_.buses.size(), links_), 0);
    if (const auto cut = std::ranges::find(hops, kUnreachable);
        cut != hops.end()) {
      return file.Error(
          "no branches in service lead from ", grid_.buses[0].id, " to ",
          grid_.buses[cut - hops.begin()].id, "; join the islands, or give ",
          "the buses of all but one the type 4, which means isolated");
    }
    std::erase_if(links_, [](Link link) { return link.from > link.to; });
    grid_.lines = std::move(links_);
    return std::move(grid_);
  }

 private:
  // An isolated bus has no agent.
  using AgentOfBus = std::optional<uint32_t>;

  absl::StatusOr<AgentOfBus> FindBus(const CaseRow& row, size_t column) const {
    PUSHSUM_ASSIGN_OR_RETURN(const double number, row.Number(column));
    const auto found = agent_of_bus_.find(number);
    if (found != agent_of_bus_.end()) return found->second;
    return row.place.Error("there is no bus ", FormatNumber(number),
                           "; add it to `bus`, or correct this row");
  }

  PowerGrid grid_;
  std::map<double, AgentOfBus> agent_of_bus_;
  std::vector<Link> links_;
};

}  // namespace

absl::StatusOr<PowerGrid> ParsePowerGrid(std::string_view text,
                                         std::string_view path) {
  PUSHSUM_ASSIGN_OR_RETURN(const CaseFile tables, ParseCaseFile(text, path));
  const Place file = {path};
  if (tables.bus.empty()) {
    return file.Error("there is no table `mpc.bus`; name a MATPOWER case, ",
                      "which is a file such as case30.m");
  }
  // Any further rows are the costs of reactive power.
  if (tables.gencost.size() < tables.gen.size()) {
    return file.Error("`gencost` has ", tables.gencost.size(), " rows and ",
                      "`gen` has ", tables.gen.size(),
                      "; a dispatch needs a cost for each generator");
  }
  GridBuilder builder;
  for (const CaseRow& row : tables.bus) {
    PUSHSUM_RETURN_IF_ERROR(builder.AddBus(row));
  }
  for (size_t i = 0; i < tables.gen.size(); ++i) {
    PUSHSUM_RETURN_IF_ERROR(
        builder.AddGenerator(tables.gen[i], tables.gencost[i]));
  }
  for (const CaseRow& row : tables.branch) {
    PUSHSUM_RETURN_IF_ERROR(builder.AddLine(row, kBranchStatus));
  }
  for (const CaseRow& row : tables.dcline) {
    PUSHSUM_RETURN_IF_ERROR(builder.AddLine(row, kDcLineStatus));
  }
  return std::move(builder).Finish(file);
}

}  // namespace pushsum::config
