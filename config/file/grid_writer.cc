#include "config/file/grid_writer.h"

#include <utility>

#include "absl/strings/str_replace.h"
#include "config/file/dispatch_section.h"
#include "config/text/errors.h"
#include "config/yaml/writer.h"

namespace pushsum::config {

std::string DescribePowerGrid(const PowerGrid& grid) {
  const size_t buses = grid.buses.size();
  return Concat(
      "This MATPOWER case has ", buses, buses == 1 ? " bus" : " buses", " and ",
      grid.generators, grid.generators == 1 ? " generator" : " generators",
      grid.generators_left_out == 0
          ? ""
          : Concat(", without ", grid.generators_left_out, " out of service"),
      ".\nLine limits and losses are ignored, so every bus has the same "
      "price.");
}

std::string WritePowerGrid(const PowerGrid& grid) {
  YamlValue agents = YamlValue::List();
  for (const AgentConfig& bus : grid.buses) {
    YamlValue entry = bus.problem.generators.size() > 1
                          ? YamlValue::Map()
                          : YamlValue::Map().OnOneLine();
    entry.Set("id", YamlValue::Text(bus.id));
    WriteAgentDispatch(bus.problem, entry);
    agents.Add(std::move(entry));
  }
  YamlValue links = YamlValue::List();
  for (const Link line : grid.lines) {
    links.Add(YamlValue::Text(
        Concat(grid.buses[line.from].id, " <-> ", grid.buses[line.to].id)));
  }
  YamlValue root = YamlValue::Map();
  root.Set("name", YamlValue::Text("grid"))
      .Set("task", YamlValue::Map().Set("kind", YamlValue::Text("dispatch")))
      .Set("agents", std::move(agents));
  if (links.size() > 0) {
    root.Set("topology", YamlValue::Map().Set("links", std::move(links)));
  }
  return Concat("# ",
                absl::StrReplaceAll(DescribePowerGrid(grid), {{"\n", "\n# "}}),
                "\n", root.ToString());
}

}  // namespace pushsum::config
