#include "config/graphviz.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "config/fault_values.h"
#include "config/text/values.h"

namespace pushsum::config {
namespace {

std::string DotString(const std::string& text) {
  return absl::StrCat(
      "\"", absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"\"", "\\\""}}), "\"");
}

// Graphviz expands entities in what it draws.
std::string DotLabel(const std::string& text) {
  return "label=" + DotString(absl::StrReplaceAll(text, {{"&", "&amp;"}}));
}

std::string DotFaults(const Faults& faults) {
  return DotLabel(
      absl::StrJoin(FormatFaults(faults), ", ", absl::PairFormatter(" ")));
}

}  // namespace

std::string ToGraphviz(const Cluster& cluster) {
  std::string dot = absl::StrCat("digraph ", DotString(cluster.name), " {\n");
  if (cluster.faults && cluster.faults->general != Faults{}) {
    absl::StrAppend(&dot, "  ", DotFaults(cluster.faults->general), ";\n");
  }
  for (const AgentConfig& agent : cluster.agents) {
    absl::StrAppend(&dot, "  ", DotString(agent.id), " [", DotLabel(agent.id),
                    "];\n");
  }
  for (Link link : cluster.links) {
    absl::StrAppend(&dot, "  ", DotString(cluster.agents[link.from].id), " -> ",
                    DotString(cluster.agents[link.to].id));
    if (cluster.faults && cluster.faults->links.contains(link)) {
      absl::StrAppend(&dot, " [", DotFaults(cluster.faults->links.at(link)),
                      "]");
    }
    dot += ";\n";
  }
  return dot + "}\n";
}

}  // namespace pushsum::config
