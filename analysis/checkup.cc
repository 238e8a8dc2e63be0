#include "analysis/checkup.h"

#include <algorithm>
#include <utility>

#include "analysis/market.h"
#include "core/status_macros.h"

namespace pushsum::analysis {
namespace {

// A simulated link takes some 200 bytes.
constexpr size_t kMostLinksToForecast = 4'000'000;

// The cluster once it has given up on its dead links.
config::Cluster WithoutDeadLinks(config::Cluster cluster, Checkup& found) {
  cluster.protocol.membership = MembershipMode::kFixed;
  if (!cluster.faults) return cluster;
  const size_t links = cluster.links.size();
  for (const Link& link : std::exchange(cluster.links, {})) {
    const double share = DeliveryShare(cluster.faults->For(link));
    found.mean_loss += 1 - share;
    (share > 0 ? cluster.links : found.dead_links).push_back(link);
    if (share == 0) cluster.faults->links.erase(link);
  }
  found.mean_loss /= std::max<size_t>(links, 1);
  return cluster;
}

// What keeps both mixings from a forecast, if anything does.
std::string ObstacleToForecast(const config::Cluster& cluster,
                               const Checkup& found, bool connected) {
  if (!connected) return "the links that deliver do not join all agents";
  if (!found.dead_links.empty() &&
      (cluster.protocol.membership == MembershipMode::kFixed ||
       cluster.agents.size() > kMaxHealingAgents)) {
    return "fixed membership waits for ever on a dead link";
  }
  if (cluster.links.size() > kMostLinksToForecast) {
    return "too many links for a forecast; run `pushsum sim` instead";
  }
  return "";
}

Outlook OutlookOfGossip(const config::Cluster& live, const Averaging& averaging,
                        const Checkup& found, const std::string& obstacle) {
  if (live.protocol.algorithm == Algorithm::kPlain && found.mean_loss > 0) {
    return {{}, "`algorithm: plain` is biased under loss; use `convergent`"};
  }
  if (!obstacle.empty()) return {{}, obstacle};
  if (!found.starvation.agents.empty()) {
    return {{}, "some agents starve for weight"};
  }
  return {ForecastRounds(live, averaging), ""};
}

bool TreeIsFarBetter(const Checkup& found) {
  // Fewer rounds than this pass too quickly to be worth a change.
  constexpr double kSlowRounds = 250;
  if (!found.tree.forecast) return false;
  if (!found.gossip.forecast) return !found.starvation.agents.empty();
  const Forecast& gossip = *found.gossip.forecast;
  const double tree = found.tree.forecast->rounds;
  // That forecast may be far too low, but long paths always slow gossip down.
  if (gossip.basis == Forecast::Basis::kAtLeast && tree >= kSlowRounds) {
    return true;
  }
  return gossip.rounds >= std::max(kSlowRounds, 10 * tree);
}

}  // namespace

absl::StatusOr<Checkup> CheckUp(config::Cluster& cluster) {
  Checkup found;
  PUSHSUM_ASSIGN_OR_RETURN(found.needs, SurveyWhatIsHere(cluster));
  PUSHSUM_ASSIGN_OR_RETURN(const Averaging averaging, Averaging::Of(cluster));
  found.tolerance = averaging.tolerance();
  found.stand_in = averaging.stand_in();
  if (cluster.task.kind == config::TaskKind::kDispatch && found.needs.empty()) {
    found.infeasible = std::string(ClearingPrices(cluster).status().message());
  }

  const size_t agents = cluster.agents.size();
  found.shape = MeasureShape(agents, cluster.links);
  found.cuts = FindCuts(agents, cluster.links);

  config::Cluster live = WithoutDeadLinks(cluster, found);
  const bool connected = IsStronglyConnected(agents, live.links);
  if (connected) found.starvation = FindStarvation(live);
  const std::string obstacle = ObstacleToForecast(cluster, found, connected);
  live.protocol.mixing = MixingKind::kGossip;
  found.gossip = OutlookOfGossip(live, averaging, found, obstacle);

  const bool has_tree = cluster.task.kind != config::TaskKind::kMinimize ||
                        cluster.protocol.mixing == MixingKind::kTree;
  found.tree.why_no_forecast =
      has_tree ? obstacle : "this task runs only on gossip";
  if (found.tree.why_no_forecast.empty()) {
    live.protocol.mixing = MixingKind::kTree;
    live.protocol.algorithm = Algorithm::kConvergent;
    found.trees = PlannedTrees(live);
    found.tree.forecast = ForecastTreeRounds(live, averaging, *found.trees);
  }
  found.prefer_tree = TreeIsFarBetter(found);
  if (cluster.protocol.mixing == MixingKind::kTree) found.starvation = {};
  return found;
}

}  // namespace pushsum::analysis
