#include "config/file/dispatch_section.h"

#include <utility>

#include "config/file/objective_section.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

absl::StatusOr<Generator> ReadGenerator(const Yaml& map) {
  PUSHSUM_RETURN_IF_ERROR(map.CheckKeys({"quadratic", "linear", "min", "max"}));
  Generator generator;
  PUSHSUM_ASSIGN_OR_RETURN(const Yaml* quadratic, map.Require("quadratic"));
  PUSHSUM_ASSIGN_OR_RETURN(generator.quadratic, ReadPositiveDatum(*quadratic));
  if (const Yaml* linear = map.Find("linear")) {
    PUSHSUM_ASSIGN_OR_RETURN(generator.linear, ReadDatum(*linear));
  }
  if (const Yaml* min = map.Find("min")) {
    PUSHSUM_ASSIGN_OR_RETURN(generator.min, ReadDatum(*min));
  }
  PUSHSUM_ASSIGN_OR_RETURN(const Yaml* max, map.Require("max"));
  PUSHSUM_ASSIGN_OR_RETURN(generator.max, ReadDatum(*max));
  if (generator.min <= generator.max) return generator;
  return max->Error("max is ", max->text(), ", under min; swap or fix them");
}

}  // namespace

absl::Status ReadAgentDispatch(const Yaml& entry, LocalProblem& problem) {
  if (const Yaml* demand = entry.Find("demand")) {
    PUSHSUM_ASSIGN_OR_RETURN(problem.demand, ReadDatum(*demand));
  }
  if (const Yaml* generator = entry.Find("generator")) {
    PUSHSUM_ASSIGN_OR_RETURN(problem.generator, ReadGenerator(*generator));
  }
  return absl::OkStatus();
}

void WriteAgentDispatch(const LocalProblem& problem, YamlValue& entry) {
  if (problem.demand != 0) {
    entry.Set("demand", YamlValue::Number(problem.demand));
  }
  if (!problem.generator) return;
  YamlValue generator = YamlValue::Map().OnOneLine();
  generator.Set("quadratic", YamlValue::Number(problem.generator->quadratic))
      .Set("linear", YamlValue::Number(problem.generator->linear))
      .Set("min", YamlValue::Number(problem.generator->min))
      .Set("max", YamlValue::Number(problem.generator->max));
  entry.Set("generator", std::move(generator));
}

absl::Status CheckDispatch(const Yaml& root, const Cluster& cluster) {
  for (const AgentConfig& agent : cluster.agents) {
    if (agent.problem.demand == 0 || agent.input.empty()) continue;
    return root.Find("agents")->Error(
        Quoted(agent.id), " has both a demand and an input, which in a ",
        "dispatch are the same thing; keep one");
  }
  return absl::OkStatus();
}

}  // namespace pushsum::config
