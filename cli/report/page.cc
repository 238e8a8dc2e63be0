#include "cli/report/page.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "cli/output/text.h"
#include "cli/output/words.h"
#include "cli/report/html.h"
#include "cli/report/plot.h"
#include "cli/report/style.h"
#include "cli/report/tree_section.h"
#include "config/task/describe_task.h"
#include "config/text/errors.h"
#include "config/text/values.h"

namespace pushsum::cli {
namespace {

using analysis::Experiment;
using config::Concat;

std::string AsUrlPath(const std::string& name) {
  std::string url;
  for (const unsigned char c : name) {
    url += absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_'
               ? std::string(1, c)
               : absl::StrFormat("%%%02X", c);
  }
  return url;
}

std::string PanelTitle(const analysis::Panel& panel) {
  if (!panel.loss) return "The file's faults";
  if (*panel.loss == 0) return "No loss";
  return absl::StrFormat("%g%% loss", 100 * *panel.loss);
}

std::string SeriesKey(const analysis::Series& series) {
  return absl::StrFormat(R"(<span class="key %s"><svg aria-hidden="true">)"
                         R"(<polyline points="0,5 28,5"/></svg>%s</span>)",
                         series.name, series.title);
}

std::string OutcomeCell(const Experiment& experiment,
                        const analysis::Series& series) {
  for (const analysis::Trial& trial : series.trials) {
    if (trial.failure.empty()) continue;
    return absl::StrFormat(R"(<td class="wrong" title="%s">failed</td>)",
                           AsHtmlText(trial.failure));
  }
  if (const auto rounds = series.RoundsTo(experiment.goal)) {
    return Concat("<td>", FormatRounds(*rounds),
                  *rounds == 1 ? " round" : " rounds", "</td>");
  }
  const auto spreads = series.Spreads();
  const auto end = spreads.back();
  // An error that has stopped falling is Algorithm 1's bias.
  if (series.name == "plain" && end.round > 10 &&
      std::abs(spreads[3 * spreads.size() / 4].median / end.median - 1) <
          1e-3) {
    return absl::StrFormat(R"(<td class="wrong">off by %.3g%%</td>)",
                           100 * end.median);
  }
  return absl::StrFormat(R"(<td class="short"><b>%.1e</b> after %s</td>)",
                         end.median, FormatRounds(end.round));
}

std::string OutcomeTable(const Experiment& experiment) {
  std::string html = absl::StrFormat(
      R"(<div class="scroll"><table><caption>Rounds until the median %s stays )"
      "within %g, or else where it stood when the run ended.</caption>"
      "<tr><th></th>",
      experiment.measure, experiment.goal);
  for (const analysis::Panel& panel : experiment.panels) {
    html += R"(<th scope="col">)" + PanelTitle(panel) + "</th>";
  }
  for (size_t k = 0; k < experiment.panels[0].series.size(); ++k) {
    html += "</tr>\n<tr><th scope=\"row\">" +
            SeriesKey(experiment.panels[0].series[k]) + "</th>";
    for (const analysis::Panel& panel : experiment.panels) {
      html += OutcomeCell(experiment, panel.series[k]);
    }
  }
  return html + "</tr></table></div>\n";
}

std::string ExperimentSection(const Experiment& experiment) {
  std::string html = Concat("<section id=\"", experiment.key, "\"><h2>",
                            experiment.title, "</h2>\n");
  for (const std::string& paragraph : experiment.about) {
    html += "<p>" + AsHtmlText(paragraph) + "</p>\n";
  }
  html += R"(<div class="legend"><b>The worst agent's )" + experiment.measure +
          "</b>";
  for (const auto& series : experiment.panels[0].series) {
    html += SeriesKey(series);
  }
  html += "</div>\n<div class=\"panels\">\n";
  for (const analysis::Panel& panel : experiment.panels) {
    const std::string label =
        Concat(PanelTitle(panel), ": ", experiment.measure, " by round");
    html += Concat("<figure><figcaption>", PanelTitle(panel), "</figcaption>",
                   PlotPanel(experiment, panel, label), "</figure>\n");
  }
  return html + "</div>\n" + OutcomeTable(experiment) + "</section>\n";
}

std::string PageHeader(const config::Cluster& cluster) {
  const auto fact = [](const char* name, const std::string& value) {
    return Concat("<div><dt>", name, "</dt><dd>", AsHtmlText(value),
                  "</dd></div>\n");
  };
  return Concat(R"(<header><div class="kind">pushsum report</div><h1>)",
                AsHtmlText(TitleOf(cluster)), "</h1>\n<dl>",
                fact("Network", DescribeSize(cluster)),
                fact("Task", config::DescribeTask(cluster)),
                fact("Faults in the file", DescribeFaultPlan(cluster)),
                "</dl></header>\n");
}

}  // namespace

std::string ReportPage(const config::Cluster& cluster,
                       const std::vector<Experiment>& experiments, size_t seeds,
                       const std::string& csv_name) {
  std::string html =
      Concat(R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>)",
             AsHtmlText(TitleOf(cluster)), ": pushsum report</title>\n<style>",
             kReportStyle, "</style></head><body>\n", PageHeader(cluster));
  if (cluster.protocol.mixing == MixingKind::kTree) {
    html += TreeSection(cluster);
  }
  for (const Experiment& experiment : experiments) {
    html += ExperimentSection(experiment);
  }
  return Concat(
      html, "<footer><p>Each line is the median over ", Counted(seeds, "seed"),
      " and each band their range, simulated in lock step with fixed "
      "membership. Every reading is in <a href=\"",
      AsUrlPath(csv_name), "\">", AsHtmlText(csv_name),
      "</a>. For longer runs, give <code>--rounds</code>.</p>\n"
      "<p>Algorithms 1 to 4 are numbered as in Lili Su, <i>On the Convergence "
      "Rate of Average Consensus and Distributed Optimization over Unreliable "
      "Networks</i>.</p></footer>\n</body></html>\n");
}

std::string ReportCsv(const std::vector<Experiment>& experiments) {
  std::string csv = "experiment,algorithm,loss,seed,round,error\n";
  for (const Experiment& experiment : experiments) {
    for (const analysis::Panel& panel : experiment.panels) {
      const std::string loss =
          panel.loss ? config::FormatNumber(*panel.loss) : "file";
      for (const analysis::Series& series : panel.series) {
        for (const analysis::Trial& trial : series.trials) {
          for (const auto [round, error] : trial.readings) {
            absl::StrAppendFormat(&csv, "%s,%s,%s,%d,%d,%s\n", experiment.key,
                                  series.name, loss, trial.seed, round,
                                  config::FormatNumber(error));
          }
        }
      }
    }
  }
  return csv;
}

}  // namespace pushsum::cli
