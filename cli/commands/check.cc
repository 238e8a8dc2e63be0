// pushsum check.

#include <memory>

#include "absl/strings/str_format.h"
#include "analysis/checkup.h"
#include "cli/commands/commands.h"
#include "cli/output/doubts.h"
#include "cli/output/forecasts.h"
#include "cli/output/text.h"
#include "cli/output/traffic.h"
#include "cli/output/words.h"
#include "config/file/topology_section.h"
#include "config/graphviz.h"
#include "config/task/describe_task.h"
#include "config/text/errors.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

using analysis::Checkup;

struct CheckFlags {
  std::string file;
  bool json = false;
  bool graphviz = false;
};

std::vector<std::string> AgentNames(const config::Cluster& cluster,
                                    const std::vector<uint32_t>& agents) {
  std::vector<std::string> names;
  names.reserve(agents.size());
  for (uint32_t agent : agents) names.push_back(cluster.agents[agent].id);
  return names;
}

std::string FromTo(size_t least, size_t most) {
  return least == most ? absl::StrCat(least)
                       : absl::StrCat(least, " to ", most);
}

std::string DescribeCuts(const config::Cluster& cluster,
                         const analysis::Cuts& cuts) {
  if (cuts.links.empty() && cuts.agents.empty()) {
    return Labelled("weak spots", "none: no one link or agent is essential");
  }
  std::string text = Labelled(
      "weak spots", "the loss of any one of these would split the cluster");
  const auto add = [&](const char* noun, const std::vector<std::string>& names,
                       size_t all) {
    if (names.empty()) return;
    const std::string list =
        ListSome(names.size(), [&](size_t i) { return names[i]; });
    text += Labelled("", names.size() == all
                             ? absl::StrCat("every ", noun)
                             : Counted(names.size(), noun) + ": " + list);
  };
  add("link", LinkNames(cluster, cuts.links), cluster.links.size());
  add("agent", AgentNames(cluster, cuts.agents), cluster.agents.size());
  return text;
}

std::string DescribeStarvation(const config::Cluster& cluster,
                               const analysis::Starvation& starvation) {
  const std::string doubt =
      starvation.settled ? "" : " (an estimate: the weights settle slowly)";
  if (starvation.agents.empty()) {
    return Labelled("weight", "no agent starves" + doubt);
  }
  const std::string agents = ListSome(starvation.agents.size(), [&](size_t i) {
    return cluster.agents[starvation.agents[i]].id;
  });
  const std::string cure = ListSome(starvation.cure.size(), [&](size_t i) {
    return config::LinkText(cluster, starvation.cure[i]);
  });
  return Labelled("warning", Counted(starvation.agents.size(), "agent") +
                                 " would starve for weight" + doubt + ": " +
                                 agents) +
         Labelled("", cure.empty() ? "to cure it, make every link two-way"
                                   : "to cure it, add the links " + cure);
}

std::string DescribeNeeds(const config::Cluster& cluster,
                          const std::vector<analysis::Need>& needs) {
  std::vector<analysis::Need> flags;
  std::vector<analysis::Need> files;
  for (const auto& need : needs) {
    (need.flag.empty() ? files : flags).push_back(need);
  }
  std::string text;
  if (!flags.empty()) {
    text += Labelled("needed", "pushsum-agentd " + flags[0].flag + " for " +
                                   ListSome(flags.size(), [&](size_t i) {
                                     return cluster.agents[flags[i].agent].id;
                                   }));
  }
  if (!files.empty()) {
    text += Labelled("needed", "files that are not on this machine: " +
                                   ListSome(files.size(), [&](size_t i) {
                                     return files[i].file + " for " +
                                            cluster.agents[files[i].agent].id;
                                   }));
  }
  return text;
}

std::string DescribeCheckup(const config::Cluster& cluster,
                            const Checkup& found) {
  const analysis::Shape& shape = found.shape;
  std::string text = TitleOf(cluster) + " is valid: " + DescribeSize(cluster) +
                     "\n" + Labelled("task", config::DescribeTask(cluster));
  if (const std::string why = config::ExplainMethod(cluster); !why.empty()) {
    text += Labelled("", why);
  }
  text += DescribeNeeds(cluster, found.needs);
  text += Labelled("faults", DescribeFaultPlan(cluster));
  if (cluster.faults && !cluster.faults->links.empty()) {
    text += Labelled(
        "", absl::StrFormat("%.0f%% loss on average", 100 * found.mean_loss));
  }
  text += Labelled("degrees", "in " + FromTo(shape.in.least, shape.in.most) +
                                  ", out " +
                                  FromTo(shape.out.least, shape.out.most));
  text += Labelled(
      "diameter", FromTo(shape.least_diameter, shape.most_diameter) +
                      (shape.most_diameter == 1 ? " hop" : " hops") +
                      (shape.least_diameter == shape.most_diameter
                           ? ""
                           : " (bounds: too large to search from all agents)"));
  text += DescribeForecasts(cluster, found);
  text += DescribeTraffic(cluster, found);
  text += DescribeCuts(cluster, found.cuts);
  if (cluster.protocol.mixing == MixingKind::kGossip) {
    text += DescribeStarvation(cluster, found.starvation);
  }
  if (const std::vector<Link>& dead = found.dead_links; !dead.empty()) {
    text += Labelled("warning", "nothing gets through on " +
                                    ListSome(dead.size(), [&](size_t i) {
                                      return config::LinkText(cluster, dead[i]);
                                    }));
  }
  if (cluster.protocol.membership == MembershipMode::kHeal &&
      cluster.agents.size() > kMaxHealingAgents) {
    text += Labelled(
        "warning",
        absl::StrFormat("daemons heal among at most %d agents, and will refuse "
                        "this file; write `membership: fixed` under `topology`",
                        kMaxHealingAgents));
  }
  if (!found.infeasible.empty()) text += Labelled("warning", found.infeasible);
  return text;
}

net::Json CheckupToJson(const config::Cluster& cluster, const Checkup& found) {
  const analysis::Shape& shape = found.shape;
  net::Json needs = net::Json::array();
  for (const analysis::Need& need : found.needs) {
    needs.push_back({{"agent", cluster.agents[need.agent].id},
                     {need.flag.empty() ? "file" : "flag",
                      need.flag.empty() ? need.file : need.flag}});
  }
  const bool exact = shape.least_diameter == shape.most_diameter;
  net::Json json = {
      {"name", cluster.name},
      {"agents", cluster.agents.size()},
      {"links", cluster.links.size()},
      {"task", config::DescribeTask(cluster)},
      {"method_choice", config::ExplainMethod(cluster)},
      {"needs", needs},
      {"mean_loss", found.mean_loss},
      {"in_degree", {shape.in.least, shape.in.most}},
      {"out_degree", {shape.out.least, shape.out.most}},
      {"diameter", exact ? net::Json(shape.most_diameter) : net::Json()},
      {"diameter_bounds", {shape.least_diameter, shape.most_diameter}},
      {"critical_links", LinkNames(cluster, found.cuts.links)},
      {"critical_agents", AgentNames(cluster, found.cuts.agents)},
      {"dead_links", LinkNames(cluster, found.dead_links)},
      {"starved", AgentNames(cluster, found.starvation.agents)},
      {"suggested_links", LinkNames(cluster, found.starvation.cure)},
      {"weights_settled", found.starvation.settled},
      {"infeasible", !found.infeasible.empty()}};
  json.update(ForecastsToJson(cluster, found));
  json["traffic"] = TrafficToJson(cluster, found);
  return json;
}

absl::Status CheckCluster(const CheckFlags& flags) {
  if (flags.json && flags.graphviz) {
    return config::Invalid("give --json or --graphviz, not both");
  }
  PUSHSUM_ASSIGN_OR_RETURN(config::Cluster cluster, LoadAndWarn(flags.file));
  if (flags.graphviz) {
    Print(config::ToGraphviz(cluster));
    return absl::OkStatus();
  }
  PUSHSUM_ASSIGN_OR_RETURN(const Checkup found, analysis::CheckUp(cluster));
  Print(flags.json ? net::ToText(CheckupToJson(cluster, found)) + "\n"
                   : DescribeCheckup(cluster, found));
  return absl::OkStatus();
}

}  // namespace

void AddCheck(Command& program) {
  Command command =
      program.Sub("check", "Validate a cluster file and describe the cluster",
                  "pushsum check cluster.yaml\n"
                  "pushsum check cluster.yaml --graphviz > cluster.dot");
  auto flags = std::make_shared<CheckFlags>();
  command.Argument("FILE", flags->file, "The cluster file");
  command.Flag("--json", flags->json,
               "Print one JSON object, with every list in full");
  command.Flag("--graphviz", flags->graphviz,
               "Print the topology in Graphviz's DOT language instead");
  command.Action([=] { return CheckCluster(*flags); });
}

}  // namespace pushsum::cli
