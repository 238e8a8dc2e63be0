// pushsum check.

#include <memory>

#include "cli/commands.h"
#include "cli/text.h"
#include "config/errors.h"
#include "config/graphviz.h"
#include "config/make_task.h"
#include "core/status_macros.h"
#include "net/status_json.h"
#include "nlohmann/json.hpp"
#include "sim/analysis/needs.h"

namespace pushsum::cli {
namespace {

struct CheckFlags {
  std::string file;
  bool json = false;
  bool graphviz = false;
};

absl::Status CheckCluster(const CheckFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(config::Cluster cluster,
                           config::LoadCluster(flags.file));
  if (flags.graphviz) {
    Print(config::ToGraphviz(cluster));
    return absl::OkStatus();
  }
  PUSHSUM_ASSIGN_OR_RETURN(const auto needs,
                           analysis::SurveyWhatIsHere(cluster));
  if (flags.json) {
    const net::Json json = {{"name", cluster.name},
                            {"agents", cluster.agents.size()},
                            {"links", cluster.links.size()},
                            {"task", config::DescribeTask(cluster)}};
    Print(net::ToText(json) + "\n");
    return absl::OkStatus();
  }
  Print(config::Concat(cluster.name,
                       " is valid: ", Counted(cluster.agents.size(), "agent"),
                       ", ", Counted(cluster.links.size(), "link"), "\n"));
  Print(FormatTable({{"task", config::DescribeTask(cluster)},
                     {"", config::ExplainMethod(cluster)}}));
  for (const analysis::Need& need : needs) {
    Print(config::Concat("  ", cluster.agents[need.agent].id, " needs ",
                         need.flag, need.file, " on its host\n"));
  }
  return absl::OkStatus();
}

}  // namespace

void AddCheck(net::Command& program) {
  net::Command command =
      program.Sub("check", "Validate a cluster file and describe the cluster",
                  "pushsum check cluster.yaml\n"
                  "pushsum check cluster.yaml --graphviz > cluster.dot");
  auto flags = std::make_shared<CheckFlags>();
  command.Argument("FILE", flags->file, "The cluster file");
  command.Flag("--json", flags->json, "Print one JSON object");
  command.Flag("--graphviz", flags->graphviz,
               "Print the topology in Graphviz's DOT language instead");
  command.Action([=] { return CheckCluster(*flags); });
}

}  // namespace pushsum::cli
