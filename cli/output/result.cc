#include "cli/output/result.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "cli/output/fields.h"
#include "cli/output/text.h"
#include "config/task/describe_task.h"
#include "config/text/values.h"
#include "core/verdict.h"
#include "net/numbers.h"
#include "net/status/codec.h"
#include "net/status/json.h"
#include "net/status/schema.h"
#include "nlohmann/json.hpp"
#include "runtime/files.h"
#include "runtime/log.h"

namespace pushsum::cli {
namespace {

constexpr int kMostAgentRows = 64;
constexpr size_t kMostWarnings = 8;

bool IsAllreduce(const v1::ClusterStatus& status) {
  return std::ranges::any_of(status.agents(), &v1::AgentStatus::has_steps);
}

std::string AgentNote(const v1::ClusterStatus& status,
                      const v1::AgentStatus& agent) {
  if (!agent.up()) return "down";
  if (agent.stale()) return "from the last epoch";
  if (status.state() == v1::STATE_PARTIAL) {
    return absl::StrCat("part ", agent.part() + 1, ", ",
                        Counted(agent.members(), "member"));
  }
  return agent.starved() ? "short of weight" : "";
}

// The agent's output, and those of its generators if it has several.
template <typename StatusOrAnswer>
std::string AllocationCell(const StatusOrAnswer& agent) {
  if (!agent.has_allocation()) return "";
  std::string total = absl::StrFormat("%.10g", agent.allocation());
  if (agent.allocations_size() < 2) return total;
  return absl::StrCat(total, " from ",
                      FormatVector(net::AsSpan(agent.allocations()), 10, 6,
                                   agent.allocations_size()));
}

std::string EstimateCell(const v1::AgentStatus& agent) {
  if (agent.has_steps()) return absl::StrCat(agent.steps());
  if (agent.estimate().empty()) return "-";
  return FormatVector(net::AsSpan(agent.estimate()),
                      agent.dimension() > 3 ? 10 : 0, 3, agent.dimension());
}

std::string AgentTable(const v1::ClusterStatus& status) {
  const bool dispatch =
      std::ranges::any_of(status.agents(), &v1::AgentStatus::has_allocation);
  const bool summary =
      std::ranges::any_of(status.agents(), &v1::AgentStatus::readings_size);
  std::vector<std::vector<std::string>> rows = {{"agent",
                                                 summary ? "readings"
                                                 : IsAllreduce(status)
                                                     ? "steps done"
                                                 : dispatch ? "price"
                                                            : "estimate",
                                                 dispatch ? "allocation" : ""}};
  const int shown =
      status.agents_size() > kMostAgentRows ? 8 : status.agents_size();
  for (int i = 0; i < shown; ++i) {
    const v1::AgentStatus& agent = status.agents(i);
    rows.push_back({agent.id(),
                    summary ? DescribeReadings(agent) : EstimateCell(agent),
                    AllocationCell(agent), AgentNote(status, agent)});
  }
  std::string table = FormatTable(rows);
  if (shown < status.agents_size()) {
    absl::StrAppend(&table, "  ... and ", status.agents_size() - shown,
                    " more, which --json lists\n");
  }
  return table;
}

std::string Troubles(const v1::ClusterStatus& status) {
  std::string text;
  std::vector<std::string> silent;
  for (const v1::LinkStatus& link : status.links()) {
    if (link.state() != v1::LINK_STATE_SILENT) continue;
    silent.push_back(absl::StrCat(link.sender(), " -> ", link.recipient()));
  }
  if (!silent.empty())
    text = absl::StrCat("silent links: ", ListNames(silent), "\n");
  size_t warnings = 0;
  for (const v1::AgentStatus& agent : status.agents()) {
    for (const std::string& warning : agent.warnings()) {
      if (++warnings > kMostWarnings) continue;
      absl::StrAppend(&text, agent.id(), ": ", Printable(warning), "\n");
    }
  }
  if (warnings > kMostWarnings) {
    absl::StrAppend(&text, "... and ", warnings - kMostWarnings,
                    " more warnings, which --json lists\n");
  }
  return text;
}

// A model's coefficients beside their names, unless those are only numbers.
std::string NamedCoefficients(const v1::ClusterStatus& status, int digits) {
  const Schema schema = net::DecodeSchema(status.schema());
  if (schema.columns.empty() && schema.blocks() == 1) return "";
  std::vector<std::vector<std::string>> rows;
  for (const std::string& name : schema.Names(
           std::min<size_t>(status.estimate_size(), kMostNamedCoordinates))) {
    const double value = status.estimate(static_cast<int>(rows.size()));
    rows.push_back({Printable(name), absl::StrFormat("% .*g", digits, value)});
  }
  if (rows.size() == schema.dimension()) return FormatTable(rows);
  return absl::StrCat(FormatTable(rows), "  ... and ",
                      schema.dimension() - rows.size(),
                      " more, which --json lists\n");
}

std::string RowCount(const v1::Schema& schema) {
  if (schema.rows() == 0) return "";
  if (schema.dropped_rows() == 0)
    return absl::StrCat("rows: ", schema.rows(), "\n");
  return absl::StrCat("rows: ", schema.rows(), " used, and ",
                      schema.dropped_rows(), " dropped for a missing cell\n");
}

std::string NextStep(const v1::ClusterStatus& status) {
  for (const v1::AgentStatus& agent : status.agents()) {
    if (agent.late().empty()) continue;
    const std::vector<std::string> late(agent.late().begin(),
                                        agent.late().end());
    return absl::StrCat("step ", agent.steps() + 1, " waits for ",
                        Printable(ListNames(late)), "\n");
  }
  return "";
}

// The answer, to as many digits as the tolerance vouches for.
std::string Answer(const v1::ClusterStatus& status) {
  if (!status.fields().empty()) return FieldTable(status.fields());
  if (IsAllreduce(status)) return NextStep(status);
  std::string text;
  if (status.state() == v1::STATE_CONVERGED ||
      status.state() == v1::STATE_PARTIAL) {
    const int digits = std::clamp(
        static_cast<int>(std::lround(-std::log10(status.tolerance()))), 3, 15);
    size_t dimension = 0;
    for (const auto& agent : status.agents()) {
      dimension = std::max<size_t>(dimension, agent.dimension());
    }
    const auto show = [&](const auto& numbers) {
      return FormatVector(net::AsSpan(numbers), digits, 16, dimension);
    };
    text = absl::StrCat("answer: ", show(status.estimate()), "\n",
                        NamedCoefficients(status, digits),
                        RowCount(status.schema()));
    if (!status.sum().empty()) {
      absl::StrAppend(&text, "sum: ", show(status.sum()), " over ",
                      Counted(status.members(), "member"), "\n");
    }
  }
  if (status.has_supply()) {
    absl::StrAppendFormat(&text, "supply: %.12g\ndemand: %.12g\n",
                          status.supply(), status.demand());
  }
  if (status.has_objective()) {
    absl::StrAppendFormat(&text, "objective: %.10g\n", status.objective());
  }
  if (status.has_optimality()) {
    absl::StrAppendFormat(&text, "optimality: %.2g (tolerance %g)\n",
                          status.optimality(), status.tolerance());
  }
  return text;
}

absl::Status SaveEstimate(const v1::ClusterStatus& status,
                          const std::string& path) {
  if (status.estimate().empty()) {
    return absl::AbortedError(absl::StrCat(status.reason(),
                                           "; there is no estimate "
                                           "to write to ",
                                           path));
  }
  std::string text;
  if (path.ends_with(".json")) {
    net::Json model = net::ToJson(status);
    for (const char* key : {"agents", "links"}) model.erase(key);
    text = net::ToText(model) + "\n";
  } else {
    for (double x : status.estimate()) text += config::FormatNumber(x) + "\n";
  }
  return WriteAtomically(path, text);
}

}  // namespace

void ResultFlags::AddTo(Command& command) {
  command.Flag("--json", json, "Print one JSON object");
  command.Option("-o,--output FILE", output,
                 "Save the estimate or model. A .json file also gets the state "
                 "and the task; any other file gets one number on each line");
}

void ExplainChoices(const config::Cluster& cluster) {
  const std::string why = config::ExplainMethod(cluster);
  if (!why.empty()) std::fprintf(stderr, "%s\n", why.c_str());
}

std::string Headline(const v1::ClusterStatus& status) {
  std::string line = absl::StrFormat("%s  round %d  spread %.1e",
                                     net::StateName(status.state()),
                                     status.rounds(), status.spread());
  if (status.has_objective()) {
    absl::StrAppendFormat(&line, "  objective %.8g", status.objective());
  }
  if (status.has_optimality()) {
    absl::StrAppendFormat(&line, "  optimality %.1e", status.optimality());
  }
  return line;
}

std::string DescribeStatus(const v1::ClusterStatus& status) {
  std::string text = absl::StrCat(
      net::StateName(status.state()), " at round ", status.rounds(), ": ",
      Printable(status.reason()), "\n\n", AgentTable(status));
  for (const std::string& block : {Troubles(status), Answer(status)}) {
    if (!block.empty()) absl::StrAppend(&text, "\n", block);
  }
  return text;
}

absl::Status ShowResult(const v1::ClusterStatus& status,
                        const ResultFlags& flags) {
  Print(flags.json ? net::ToText(net::ToJson(status)) + "\n"
                   : DescribeStatus(status));
  return flags.output.empty() ? absl::OkStatus()
                              : SaveEstimate(status, flags.output);
}

absl::Status ShowAgentView(const v1::ClusterStatus& view,
                           const ResultFlags& flags) {
  const v1::AgentStatus& agent = view.agents(0);
  if (flags.json) {
    net::Json json = net::ToJson(view);
    json.erase("spread");
    json["id"] = agent.id();
    json["answer"] =
        agent.has_answer() ? net::ToJson(agent.answer()) : net::Json();
    Print(net::ToText(json) + "\n");
  } else {
    Print(DescribeStatus(view));
    if (agent.has_answer() && Answer(view).empty()) {
      Print("\nlast answer: " + DescribeAnswer(agent.answer()) + "\n");
    }
  }
  return flags.output.empty() ? absl::OkStatus()
                              : SaveEstimate(view, flags.output);
}

std::string DescribeAnswer(const v1::Answer& answer) {
  std::string line = answer.fields().empty()
                         ? FormatVector(net::AsSpan(answer.values()), 10, 16)
                         : FieldLine(answer.fields());
  line += "  ";
  if (answer.has_allocation()) {
    absl::StrAppendFormat(&line, "allocation %s, ", AllocationCell(answer));
  }
  if (answer.has_supply()) {
    absl::StrAppendFormat(&line, "supply %.12g, demand %.12g, ",
                          answer.supply(), answer.demand());
  }
  absl::StrAppendFormat(&line, "%s, %s, answer %d, %.1fs old",
                        net::StateName(answer.state()),
                        Counted(answer.members(), "member"), answer.sequence(),
                        answer.age_seconds());
  const std::vector<std::string> missing(answer.missing().begin(),
                                         answer.missing().end());
  if (!missing.empty()) line += "; missing: " + Printable(ListNames(missing));
  if (answer.state() == v1::STATE_STALLED)
    line += "; " + Printable(answer.reason());
  return line;
}

absl::Status NotConverged(const v1::ClusterStatus& status,
                          const std::string& limit) {
  return absl::AbortedError(
      absl::StrCat("not converged", status.hopeless() ? "" : " within " + limit,
                   ": ", Printable(status.reason())));
}

}  // namespace pushsum::cli
