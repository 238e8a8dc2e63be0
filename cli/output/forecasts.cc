#include "cli/output/forecasts.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "cli/output/trees.h"
#include "cli/output/words.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

using analysis::Checkup;
using analysis::Forecast;
using analysis::Outlook;

std::string DescribeOutlook(const Outlook& outlook, const std::string& goal) {
  if (!outlook.forecast) return "no forecast: " + outlook.why_no_forecast;
  const Forecast& forecast = *outlook.forecast;
  if (forecast.basis == Forecast::Basis::kSimulated) {
    if (forecast.fewest == forecast.most) {
      return FormatRounds(forecast.rounds) + goal + " (simulated)";
    }
    return absl::StrCat("about ", FormatRounds(forecast.rounds), goal,
                        " (median of ", forecast.runs,
                        " runs: ", FormatRounds(forecast.fewest), " to ",
                        FormatRounds(forecast.most), ")");
  }
  // Two digits are all that an estimate is good for.
  const double unit = std::pow(10, std::floor(std::log10(forecast.rounds)) - 1);
  const std::string rounds =
      FormatRounds(unit * std::floor(forecast.rounds / unit));
  if (forecast.basis == Forecast::Basis::kExtrapolated) {
    return "about " + rounds + goal + " (extrapolated from part of a run)";
  }
  return "likely over " + rounds + goal +
         (forecast.basis == Forecast::Basis::kSlowestPaths
              ? " (from the trees' slowest paths: too large to simulate here)"
              : " (extrapolated from part of a run whose rate had not "
                "settled)");
}

std::string AdviceOnMixing(const config::Cluster& cluster,
                           const Checkup& found) {
  if (!found.prefer_tree || cluster.protocol.mixing == MixingKind::kTree) {
    return "";
  }
  return absl::StrCat(found.gossip.forecast
                          ? "gossip is slow on this network"
                          : "gossip would starve on this network",
                      ", so use the tree: ",
                      cluster.task.kind == config::TaskKind::kDispatch
                          ? "remove `mixing: gossip`"
                          : "add the line `mixing: tree` under `task:`",
                      cluster.protocol.algorithm == Algorithm::kConvergent
                          ? ""
                          : ", and remove `algorithm`");
}

net::Json OutlookToJson(const Outlook& outlook, const Checkup& found) {
  if (!outlook.forecast) {
    return {
        {"expected_rounds", nullptr},
        {"forecast", {{"basis", "none"}, {"reason", outlook.why_no_forecast}}}};
  }
  constexpr const char* kBases[] = {"simulated", "extrapolated", "at-least",
                                    "slowest-paths"};
  const Forecast& forecast = *outlook.forecast;
  net::Json json = {{"basis", kBases[static_cast<int>(forecast.basis)]},
                    {"tolerance", found.tolerance},
                    {"stand_in_inputs", found.stand_in}};
  if (forecast.runs > 0) {
    json["runs"] = forecast.runs;
    json["range"] = {forecast.fewest, forecast.most};
  }
  return {{"expected_rounds", forecast.rounds}, {"forecast", json}};
}

}  // namespace

std::string DescribeForecasts(const config::Cluster& cluster,
                              const Checkup& found) {
  const std::string live =
      found.dead_links.empty() ? "" : ", without the dead links";
  const std::string gossip = DescribeOutlook(
      found.gossip,
      absl::StrCat(found.stand_in ? " for an average of stand-in inputs" : "",
                   " to come within ", found.tolerance, live));
  const bool on_tree = cluster.protocol.mixing == MixingKind::kTree;
  const bool minimize = cluster.task.kind == config::TaskKind::kMinimize;
  if (minimize && !on_tree) return Labelled("rounds", gossip);
  const bool searches =
      minimize || cluster.task.kind == config::TaskKind::kDispatch;
  const std::string tree = DescribeOutlook(
      found.tree,
      (searches ? " for each of several cycles" : " to the exact answer") +
          live);
  if (on_tree) {
    return Labelled("rounds", "on the tree, " + tree) +
           (searches ? "" : Labelled("", "by gossip instead, " + gossip)) +
           (found.trees ? Labelled("tree", DescribeTrees(cluster, *found.trees))
                        : "");
  }
  const std::string advice = AdviceOnMixing(cluster, found);
  return Labelled("rounds", "by gossip, " + gossip) +
         Labelled("", "on a tree instead, " + tree) +
         (advice.empty() ? "" : Labelled("advice", advice));
}

net::Json ForecastsToJson(const config::Cluster& cluster,
                          const Checkup& found) {
  const bool on_tree = cluster.protocol.mixing == MixingKind::kTree;
  const std::string advice = AdviceOnMixing(cluster, found);
  net::Json json = OutlookToJson(on_tree ? found.tree : found.gossip, found);
  json["mixing"] = on_tree ? "tree" : "gossip";
  json["mixings"] = {{"gossip", OutlookToJson(found.gossip, found)},
                     {"tree", OutlookToJson(found.tree, found)}};
  json["tree"] = found.trees ? TreesToJson(cluster, *found.trees) : net::Json();
  json["recommended_mixing"] = on_tree || found.prefer_tree ? "tree" : "gossip";
  json["advice"] = advice.empty() ? net::Json() : net::Json(advice);
  return json;
}

}  // namespace pushsum::cli
