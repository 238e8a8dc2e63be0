#include "cli/output/traffic.h"

#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "analysis/traffic.h"
#include "cli/output/text.h"
#include "cli/output/words.h"
#include "config/text/bandwidth.h"
#include "config/text/values.h"
#include "nlohmann/json.hpp"

namespace pushsum::cli {
namespace {

double ToTwoDigits(double value) {
  if (value <= 0) return 0;
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return unit * std::round(value / unit);
}

std::string FormatTraffic(double bytes) {
  constexpr const char* kUnits[] = {" B", " kB", " MB", " GB", " TB"};
  size_t unit = 0;
  for (bytes = ToTwoDigits(bytes); bytes >= 1000 && unit < 4; ++unit)
    bytes /= 1000;
  return absl::StrCat(bytes, kUnits[unit]);
}

std::vector<std::string> TrafficWarnings(const config::Cluster& cluster,
                                         const analysis::Traffic& traffic) {
  std::vector<std::string> warnings;
  const std::optional<double> bandwidth = cluster.bandwidth_in_force();
  if (!bandwidth) return warnings;
  if (8 * traffic.bytes_per_second_at_rest > *bandwidth / 2) {
    warnings.emplace_back(
        "heartbeats alone would use most of the bandwidth; raise `heartbeat` "
        "and `give-up`");
  }
  const double seconds = 8 * traffic.bytes_per_round / *bandwidth;
  if (seconds > Seconds(cluster.protocol.give_up) / 4 &&
      cluster.protocol.mixing == MixingKind::kGossip) {
    warnings.push_back(
        absl::StrCat("one round would take ", ToTwoDigits(seconds),
                     " s to send, so working links may be given up on; raise "
                     "`give-up` or `bandwidth`, or use `mixing: tree`"));
  }
  return warnings;
}

}  // namespace

std::string DescribeTraffic(const config::Cluster& cluster,
                            const analysis::Checkup& found) {
  const analysis::Traffic traffic = analysis::ForecastTraffic(cluster, found);
  const std::optional<double> bandwidth = cluster.bandwidth_in_force();
  std::string text = Labelled(
      "traffic",
      absl::StrCat("over ", cluster.on_udp() ? "UDP" : "gRPC",
                   ", at rest the busiest agent sends about ",
                   FormatTraffic(traffic.bytes_per_second_at_rest), "/s"));
  if (traffic.bytes_per_change) {
    text += Labelled("", absl::StrCat("one change of input costs roughly ",
                                      FormatTraffic(*traffic.bytes_per_change),
                                      " in all, for inputs of ",
                                      Counted(traffic.dimension, "number")));
  }
  if (bandwidth) {
    text += Labelled(
        "", absl::StrCat("each agent keeps to ",
                         config::FormatBandwidth(*bandwidth), "/s, which is ",
                         FormatTraffic(*bandwidth / 8), "/s"));
  }
  for (const std::string& warning : TrafficWarnings(cluster, traffic))
    text += Labelled("warning", warning);
  return text;
}

net::Json TrafficToJson(const config::Cluster& cluster,
                        const analysis::Checkup& found) {
  const analysis::Traffic traffic = analysis::ForecastTraffic(cluster, found);
  const auto or_null = [](std::optional<double> value) {
    return value ? net::Json(std::round(*value)) : net::Json();
  };
  return {{"transport", cluster.on_udp() ? "udp" : "grpc"},
          {"bandwidth_bits_per_second", or_null(cluster.bandwidth_in_force())},
          {"bytes_per_second_at_rest",
           std::round(traffic.bytes_per_second_at_rest)},
          {"bytes_per_change", or_null(traffic.bytes_per_change)},
          {"dimension", traffic.dimension},
          {"warnings", TrafficWarnings(cluster, traffic)}};
}

}  // namespace pushsum::cli
