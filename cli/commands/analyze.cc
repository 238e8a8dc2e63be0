// pushsum analyze.

#include <cmath>
#include <memory>

#include "absl/strings/str_format.h"
#include "analysis/theory.h"
#include "cli/commands/commands.h"
#include "cli/output/doubts.h"
#include "cli/output/text.h"
#include "cli/output/words.h"
#include "config/file/topology_section.h"
#include "core/status_macros.h"
#include "net/status/json.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

using analysis::Bounds;
using analysis::Checkpoint;
using analysis::Theory;

// Matrices up to this size fit a terminal.
constexpr size_t kNodesShownUnasked = 10;

struct AnalyzeFlags {
  std::string file;
  bool json = false;
  analysis::TheoryOptions options;
};

std::vector<std::string> NodeNames(const config::Cluster& cluster) {
  std::vector<std::string> names;
  names.reserve(cluster.agents.size() + cluster.links.size());
  for (const auto& agent : cluster.agents) names.push_back(agent.id);
  for (Link link : cluster.links) {
    names.push_back(config::LinkText(cluster, link));
  }
  return names;
}

std::string ThreeDigits(double value) { return absl::StrFormat("%.3g", value); }

// A number, given as its logarithm, however far outside a double's range.
std::string FromLog(double log) {
  if (std::isnan(log)) return "-";
  if (std::abs(log) < 300 || std::isinf(log)) {
    return ThreeDigits(std::pow(10, log));
  }
  const double exponent = std::floor(log + 0.0003);  // 9.995 rounds up.
  return absl::StrFormat("%.2fe%+.0f", std::pow(10, log - exponent), exponent);
}

std::string FormatMatrix(const analysis::Entries& entries,
                         const std::vector<std::string>& names) {
  std::vector<std::vector<std::string>> rows = {{"", ""}};
  for (size_t a = 0; a < entries.size(); ++a) {
    rows[0].push_back(absl::StrCat(a + 1));
    auto& row = rows.emplace_back(std::vector{absl::StrCat(a + 1), names[a]});
    for (double entry : entries[a]) {
      const bool tiny = entry < 0.001;
      row.push_back(entry == 0 ? "."
                    : tiny     ? absl::StrFormat("%.0e", entry)
                               : absl::StrFormat("%.3f", entry));
    }
  }
  return FormatTable(rows);
}

std::string DescribeMatrices(const config::Cluster& cluster,
                             const Theory& theory) {
  const Checkpoint& last = theory.checkpoints.back();
  if (last.m.empty()) return "\n--matrices prints M[t] and Psi(1, t).\n";
  const std::vector<std::string> names = NodeNames(cluster);
  std::string text;
  const auto add_round = [&](const Checkpoint& point) {
    const std::string lost = ListSome(point.lost.size(), [&](size_t i) {
      return names[cluster.agents.size() + point.lost[i]];
    });
    absl::StrAppend(
        &text, "\nM[", point.round, "]: where each row's mass goes; lost: ",
        lost.empty() ? "nothing" : lost, "\n", FormatMatrix(point.m, names));
  };
  add_round(theory.checkpoints.front());
  if (last.round > 1) add_round(last);
  return absl::StrCat(text, "\nPsi(1, ", last.round, ") = M[1] ... M[",
                      last.round, "]\n", FormatMatrix(last.psi, names));
}

std::string DescribeCheckpoints(const Theory& theory, const Bounds& bounds) {
  std::vector<std::vector<std::string>> rows = {
      {"round", "delta(Psi)", "lambda(Psi)", "least entry",
       theory.constants ? "objective gap" : "error",
       theory.constants ? "Theorem 2" : "Theorem 1"}};
  for (const Checkpoint& point : theory.checkpoints) {
    rows.push_back(
        {absl::StrCat(point.round), ThreeDigits(point.delta),
         ThreeDigits(point.lambda), ThreeDigits(point.least_entry),
         ThreeDigits(point.error),
         FromLog(theory.LogBound(bounds, point.round).value_or(NAN))});
  }
  return FormatTable(rows);
}

std::string DescribeTheorem(const Theory& theory, const Bounds& bounds) {
  if (const auto& constants = theory.constants) {
    return Labelled(
        "Theorem 2",
        absl::StrFormat("bounds the gap from round %d on, with L = %.3g, R = "
                        "%.3g and A = %.3g; the optimum is %.10g",
                        bounds.window(), constants->lipschitz,
                        constants->radius, constants->step, theory.optimum));
  }
  const double promised =
      bounds.RoundsToPromise(theory.sum_of_norms, theory.target_error);
  const std::string promise = absl::StrCat(
      "promises an error of ", ThreeDigits(theory.target_error), " after ",
      FromLog(promised), " rounds, a digit every ",
      FromLog(bounds.RoundsPerDigit()), " (with the sum of the inputs' norms, ",
      ThreeDigits(theory.sum_of_norms), ", in place of their sum)");
  std::string measured =
      theory.rounds_to_target
          ? "it took " + Counted(*theory.rounds_to_target, "round")
          : "not there after " +
                Counted(theory.checkpoints.back().round, "round");
  if (theory.rounds_per_digit) {
    measured += ", a digit every " + ThreeDigits(*theory.rounds_per_digit);
  }
  if (!theory.rounds_to_target) measured += "; --rounds runs more";
  return Labelled("Theorem 1", promise) + Labelled("measured", measured);
}

std::string DescribeLemmas(const Bounds& bounds, uint64_t round) {
  const uint64_t windows = round / bounds.window();
  const bool near_one = windows > 0 && bounds.Delta(round) > -1e-3;
  const std::string delta =
      near_one ? "1 - " + FromLog(std::log10(windows) + bounds.LeastEntry())
               : FromLog(bounds.Delta(round));
  return Labelled("Lemma 1", absl::StrCat("the least entry is at least ",
                                          FromLog(bounds.LeastEntry()),
                                          " from round ", bounds.window())) +
         Labelled("Lemma 2", absl::StrCat("delta is at most gamma^", windows,
                                          " = ", delta, " in round ", round));
}

std::string DescribeTheory(const config::Cluster& cluster, const Theory& theory,
                           const Bounds& bounds) {
  const Checkpoint& last = theory.checkpoints.back();
  const size_t nodes = cluster.agents.size() + cluster.links.size();
  std::string text = absl::StrCat(
      TitleOf(cluster), ": ", Counted(last.round, "round"), " of Algorithm ",
      theory.constants ? 4 : 3, " with fixed membership\n");
  for (const std::string& note : theory.notes) text += Labelled("note", note);
  text += Labelled(
      "graph",
      absl::StrCat(DescribeSize(cluster), "; augmented with a node for each ",
                   "link, ", Counted(nodes, "node"), " and ",
                   Counted(theory.augmented_edges.size(), "edge")));
  text += Labelled("B", absl::StrCat(theory.b, " observed: no link lost more ",
                                     "than ", theory.b - 1, " in a row"));
  text +=
      Labelled("constants",
               absl::StrCat("beta = 1/", std::round(1 / bounds.beta()),
                            ", nB + 1 = ", bounds.window(), ", gamma = 1 - ",
                            FromLog(bounds.LeastEntry())));
  text += Labelled("matrices", "give the agents' z and w to within " +
                                   ThreeDigits(theory.mismatch));
  return text + "\n" + DescribeCheckpoints(theory, bounds) + "\n" +
         DescribeLemmas(bounds, last.round) + DescribeTheorem(theory, bounds) +
         DescribeMatrices(cluster, theory);
}

net::Json CheckpointsToJson(const Theory& theory, const Bounds& bounds) {
  net::Json list = net::Json::array();
  for (const Checkpoint& point : theory.checkpoints) {
    list.push_back(
        {{"round", point.round},
         {"delta", point.delta},
         {"log10_delta_bound", bounds.Delta(point.round)},
         {"lambda", point.lambda},
         {"least_entry", point.least_entry},
         {"error", point.error},
         {"log10_bound", net::OrNull(theory.LogBound(bounds, point.round))}});
    if (point.m.empty()) continue;
    list.back()["lost_links"] = point.lost;
    list.back()["M"] = point.m;
    list.back()["Psi"] = point.psi;
  }
  return list;
}

net::Json TheoryToJson(const config::Cluster& cluster, const Theory& theory,
                       const Bounds& bounds) {
  net::Json edges = net::Json::array();
  for (const auto [from, to] : theory.augmented_edges) {
    edges.push_back({from, to});
  }
  net::Json json = {
      {"name", cluster.name},
      {"algorithm", theory.constants ? 4 : 3},
      {"rounds", theory.checkpoints.back().round},
      {"notes", theory.notes},
      {"augmented_graph", {{"nodes", NodeNames(cluster)}, {"edges", edges}}},
      {"B", theory.b},
      {"beta", bounds.beta()},
      {"window", bounds.window()},
      {"log10_one_minus_gamma", bounds.LeastEntry()},
      {"matrix_mismatch", theory.mismatch},
      {"weight_floor_round", net::OrNull(theory.floor_round)}};
  if (theory.constants) {
    json["theorem2"] = {{"L", theory.constants->lipschitz},
                        {"R", theory.constants->radius},
                        {"A", theory.constants->step},
                        {"optimum", theory.optimum}};
  } else {
    json["theorem1"] = {
        {"sum_of_norms", theory.sum_of_norms},
        {"target_error", theory.target_error},
        {"log10_rounds_promised",
         bounds.RoundsToPromise(theory.sum_of_norms, theory.target_error)},
        {"rounds_measured", net::OrNull(theory.rounds_to_target)},
        {"log10_rounds_per_digit_promised", bounds.RoundsPerDigit()},
        {"rounds_per_digit_measured", net::OrNull(theory.rounds_per_digit)}};
  }
  json["checkpoints"] = CheckpointsToJson(theory, bounds);
  return json;
}

absl::Status AnalyzeCluster(const AnalyzeFlags& flags) {
  PUSHSUM_ASSIGN_OR_RETURN(const config::Cluster cluster,
                           LoadAndWarn(flags.file));
  analysis::TheoryOptions options = flags.options;
  options.matrices |=
      cluster.agents.size() + cluster.links.size() <= kNodesShownUnasked;
  PUSHSUM_ASSIGN_OR_RETURN(const Theory theory,
                           analysis::Analyze(cluster, options));
  const Bounds bounds(cluster.agents.size(), cluster.links, theory.b);
  Print(flags.json ? net::ToText(TheoryToJson(cluster, theory, bounds)) + "\n"
                   : DescribeTheory(cluster, theory, bounds));
  return absl::OkStatus();
}

}  // namespace

void AddAnalyze(Command& program) {
  Command command = program.Sub(
      "analyze", "Show the paper's matrices and bounds beside a simulated run",
      "pushsum analyze cluster.yaml\n"
      "pushsum analyze cluster.yaml --rounds 5 --matrices --json");
  auto flags = std::make_shared<AnalyzeFlags>();
  command.Argument("FILE", flags->file, "The cluster file");
  command.Option("--rounds N", flags->options.rounds, "Run exactly N rounds");
  command.Option("--seed S", flags->options.seed,
                 "Use this random seed for the faults, in place of the file's");
  command.Flag(
      "--matrices", flags->options.matrices,
      "Print the matrices M[t] and Psi in full, however large they are");
  command.Flag("--json", flags->json, "Print one JSON object");
  command.Action([=] { return AnalyzeCluster(*flags); });
}

}  // namespace pushsum::cli
