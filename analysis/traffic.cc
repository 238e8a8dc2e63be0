#include "analysis/traffic.h"

#include <algorithm>

#include "config/task/describe_task.h"
#include "core/pacer.h"

namespace pushsum::analysis {
namespace {

// How many times a parcel is sent before a later stage of its cycle stops it.
constexpr double kSendsOfAParcel = 4;
// Daemons repeat rounds, so they send more than the simulator counts.
constexpr double kSendsOfARound = 4;

// The bytes on the wire for a push with so many numbers.
class PushSizes {
 public:
  PushSizes(const config::Cluster& cluster, const Checkup& found)
      : udp_(cluster.on_udp()), loss_(std::min(found.mean_loss, 0.9)) {
    const bool heals = cluster.protocol.membership == MembershipMode::kHeal;
    const double record = heals ? 20 + 8.0 * found.shape.in.most : 0;
    const double names = cluster.name.size() +
                         config::DescribeTask(cluster).size() +
                         2.0 * cluster.agents[0].id.size();
    // The transport's headers, the push's own, and its share of the rest.
    empty_ = udp_ ? 80 + 40 + record / 16 + (80 + names) / 64
                  : 270 + 60 + record + names;
  }

  double operator()(double numbers) const {
    const double bytes = 8 * numbers;
    if (!udp_) return empty_ + 1.1 * bytes;
    // Each piece has a header, and some pieces are spares.
    return empty_ + (bytes <= 1000 ? bytes : 1.4 * bytes / (1 - loss_));
  }

 private:
  bool udp_;
  double loss_;
  double empty_;
};

}  // namespace

Traffic ForecastTraffic(const config::Cluster& cluster, const Checkup& found) {
  Traffic traffic;
  traffic.dimension = cluster.task.features.value_or(1);
  for (const config::AgentConfig& agent : cluster.agents) {
    traffic.dimension = std::max(traffic.dimension, agent.input.size());
  }
  const PushSizes push(cluster, found);
  const auto d = static_cast<double>(traffic.dimension);
  const auto most_links = static_cast<double>(found.shape.out.most);
  const bool on_tree = cluster.protocol.mixing == MixingKind::kTree;
  traffic.bytes_per_second_at_rest =
      most_links * push(0) / Seconds(cluster.protocol.heartbeat);
  traffic.bytes_per_round = (on_tree ? 1 : most_links) * push(2 * (d + 2));

  const std::optional<Forecast>& forecast =
      (on_tree ? found.tree : found.gossip).forecast;
  if (cluster.task.kind != config::TaskKind::kAverage || !forecast)
    return traffic;
  // Each link of the trees carries one part and one total with numbers, and
  // three parcels without, which begin the computation and end it.
  const double parcels =
      push((on_tree ? 2 : 5) * d) + push((on_tree ? 1 : 3) * d) + 3 * push(0);
  traffic.bytes_per_change = kSendsOfAParcel * parcels *
                             (cluster.agents.size() - 1.0) /
                             (1 - std::min(found.mean_loss, 0.9));
  if (on_tree) return traffic;
  *traffic.bytes_per_change +=
      cluster.links.size() *
      (kSendsOfARound * forecast->rounds * push(2 * (d + 2)) +
       Pacer::kRoundsToRest * push(0));
  return traffic;
}

}  // namespace pushsum::analysis
