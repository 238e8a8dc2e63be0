#include "config/file/dispatch_section.h"

#include <algorithm>
#include <array>
#include <utility>

#include "config/file/objective_section.h"
#include "core/optimize/rows.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

struct UnitField {
  const char* key;
  double Unit::*member;
};
constexpr UnitField kCostTerms[] = {{"quadratic", &Unit::quadratic},
                                    {"linear", &Unit::linear},
                                    {"constant", &Unit::constant}};

absl::Status ReadUnitField(const Yaml& map, UnitField field, Unit& unit) {
  if (const Yaml* value = map.Find(field.key)) {
    PUSHSUM_ASSIGN_OR_RETURN(unit.*field.member, ReadDatum(*value));
  }
  return absl::OkStatus();
}

// The limits default to the first and the last point.
absl::Status ReadCostPoints(const Yaml& list, Unit& unit) {
  const auto is_pair = [](const Yaml& item) {
    return item.is_list() && item.children().size() == 2;
  };
  if (!list.is_list() || list.children().empty() ||
      !std::ranges::all_of(list.children(), is_pair)) {
    return list.Error("`points` takes pairs of an output and its cost; write ",
                      "them like [[0, 0], [40, 800], [90, 2300]]");
  }
  for (const Yaml& pair : list.children()) {
    Unit::Point& point = unit.points.emplace_back();
    PUSHSUM_ASSIGN_OR_RETURN(point.output, ReadDatum(pair.children()[0]));
    PUSHSUM_ASSIGN_OR_RETURN(point.cost, ReadDatum(pair.children()[1]));
  }
  unit.min = unit.points.front().output;
  unit.max = unit.points.back().output;
  return absl::OkStatus();
}

absl::StatusOr<Unit> ReadUnit(const Yaml& map) {
  PUSHSUM_RETURN_IF_ERROR(map.CheckKeys(
      {"quadratic", "linear", "constant", "points", "min", "max"}));
  Unit unit;
  const Yaml* points = map.Find("points");
  PUSHSUM_RETURN_IF_ERROR(points ? ReadCostPoints(*points, unit)
                                 : map.Require("max").status());
  for (const UnitField term : kCostTerms) {
    if (points && map.Find(term.key)) {
      return map.Error("`points` give the whole cost; remove them, or `",
                       term.key, "`");
    }
    PUSHSUM_RETURN_IF_ERROR(ReadUnitField(map, term, unit));
  }
  PUSHSUM_RETURN_IF_ERROR(ReadUnitField(map, {"min", &Unit::min}, unit));
  PUSHSUM_RETURN_IF_ERROR(ReadUnitField(map, {"max", &Unit::max}, unit));
  PUSHSUM_RETURN_IF_ERROR(map.place().Locate(CheckUnit(unit)));
  return unit;
}

YamlValue WriteUnit(const Unit& unit) {
  YamlValue map = YamlValue::Map().OnOneLine();
  for (const UnitField term : kCostTerms) {
    if (unit.*term.member == 0) continue;
    map.Set(term.key, YamlValue::Number(unit.*term.member));
  }
  if (!unit.points.empty()) {
    YamlValue points = YamlValue::List();
    for (const Unit::Point point : unit.points) {
      points.Add(YamlValue::Numbers(std::array{point.output, point.cost}));
    }
    map.Set("points", std::move(points));
  }
  map.Set("min", YamlValue::Number(unit.min))
      .Set("max", YamlValue::Number(unit.max));
  return map;
}

bool SuitsGossip(const std::vector<Unit>& units) {
  return units.empty() ||
         (units.size() == 1 && units[0].quadratic >= 1 / kLargestDatum &&
          units[0].constant == 0);
}

}  // namespace

absl::Status ReadAgentDispatch(const Yaml& entry, LocalProblem& problem) {
  if (const Yaml* demand = entry.Find("demand")) {
    PUSHSUM_ASSIGN_OR_RETURN(problem.demand, ReadDatum(*demand));
  }
  const Yaml* one = entry.Find("generator");
  const Yaml* several = entry.Find("generators");
  if (one && several) {
    return several->Error("this agent has both `generator` and `generators`; ",
                          "list them all under `generators`");
  }
  if (several && !several->is_list()) {
    return several->Error("`generators` takes a list; write it like ",
                          "[{linear: 20, max: 100}, {linear: 30, max: 80}]");
  }
  for (const Yaml& map :
       several ? several->children() : std::span(one, one ? 1 : 0)) {
    PUSHSUM_ASSIGN_OR_RETURN(problem.generators.emplace_back(), ReadUnit(map));
  }
  return absl::OkStatus();
}

void WriteAgentDispatch(const LocalProblem& problem, YamlValue& entry) {
  if (problem.demand != 0) {
    entry.Set("demand", YamlValue::Number(problem.demand));
  }
  if (problem.generators.size() == 1) {
    entry.Set("generator", WriteUnit(problem.generators[0]));
  } else if (!problem.generators.empty()) {
    YamlValue list = YamlValue::List();
    for (const Unit& unit : problem.generators) list.Add(WriteUnit(unit));
    entry.Set("generators", std::move(list));
  }
}

absl::Status CheckDispatch(const Yaml& root, const Cluster& cluster) {
  for (size_t i = 0; i < cluster.agents.size(); ++i) {
    const AgentConfig& agent = cluster.agents[i];
    // Only an agent that is listed can have a demand or a generator.
    const auto error = [&](const auto&... parts) {
      return root.Find("agents")->children()[i].Error(Quoted(agent.id),
                                                      parts...);
    };
    if (agent.problem.demand != 0 && !agent.input.empty()) {
      return error(" has both a demand and an input, which in a dispatch are ",
                   "the same thing; keep one");
    }
    if (cluster.protocol.mixing == MixingKind::kGossip &&
        !SuitsGossip(agent.problem.generators)) {
      return error(" cannot be dispatched by gossip, which takes one ",
                   "generator to an agent, with a positive `quadratic` and no ",
                   "`constant`; remove `mixing: gossip`");
    }
  }
  return absl::OkStatus();
}

}  // namespace pushsum::config
