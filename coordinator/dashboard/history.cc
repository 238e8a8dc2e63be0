#include "coordinator/dashboard/history.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "net/status/codec.h"
#include "nlohmann/json.hpp"

namespace pushsum::coordinator {
namespace {

// So many of the newest samples are never thinned.
constexpr size_t kUnthinnedSamples = 100;

std::vector<const v1::AgentStatus*> TracedAgents(
    const v1::ClusterStatus& status) {
  const int64_t all = status.agents_size();
  std::vector<const v1::AgentStatus*> traced(
      std::min<int64_t>(all, History::kMaxAgents));
  for (size_t i = 0; i < traced.size(); ++i) {
    traced[i] = &status.agents(static_cast<int>(i * all / traced.size()));
  }
  return traced;
}

net::Json CoordinateOfEach(const std::vector<std::vector<double>>& vectors,
                           size_t coordinate) {
  net::Json list = net::Json::array();
  for (const std::vector<double>& vector : vectors) {
    list.push_back(coordinate < vector.size() ? net::Json(vector[coordinate])
                                              : net::Json());
  }
  return list;
}

}  // namespace

void History::Add(const v1::ClusterStatus& status) {
  std::vector<std::string> agents;
  for (const auto* agent : TracedAgents(status)) agents.push_back(agent->id());
  if (agents != agents_) {
    ++id_;
    agents_ = std::move(agents);
    samples_.clear();
  }
  Sample sample = Take(status);
  if (!samples_.empty()) {
    // Against the first sample of a rest, so that a slow drift shows.
    const bool resting = samples_.back().rested;
    const Sample& before = samples_[samples_.size() - (resting ? 2 : 1)];
    sample.rested = Rests(before, sample, status.tolerance());
    if (resting && sample.rested) samples_.pop_back();
  }
  samples_.push_back(std::move(sample));
  if (samples_.size() > kMaxSamples) Thin();
}

History::Sample History::Take(const v1::ClusterStatus& status) {
  Sample sample;
  sample.sequence = status.sequence();
  sample.seconds = status.uptime_seconds();
  sample.state = status.state();
  // Agents that have yet to meet have no spread, which is not to agree.
  if (status.members() > 1 || status.state() == v1::STATE_CONVERGED) {
    sample.spread = status.spread();
  }
  if (status.has_objective()) sample.objective = status.objective();
  if (status.has_optimality()) sample.optimality = status.optimality();
  for (const v1::AgentStatus* agent : TracedAgents(status)) {
    const auto keep = [agent](const auto& numbers) {
      const int size = std::min(numbers.size(), kMaxCoordinates);
      return std::vector<double>(numbers.begin(),
                                 numbers.begin() + (agent->up() ? size : 0));
    };
    sample.estimates.push_back(keep(agent->estimate()));
    sample.ratios.push_back(keep(agent->ratio()));
  }
  return sample;
}

bool History::Rests(const Sample& before, const Sample& now, double tolerance) {
  if (now.state != before.state || now.state == v1::STATE_CONVERGING) {
    return false;
  }
  const auto same = [&](const auto& then, const auto& estimate) {
    double scale = 0;
    for (const double value : then) scale = std::max(scale, std::abs(value));
    return std::ranges::equal(then, estimate, [&](double a, double b) {
      // A summary's field without a reading has no mean.
      return (std::isnan(a) && std::isnan(b)) ||
             std::abs(a - b) <= 2 * tolerance * scale;
    });
  };
  return std::ranges::equal(before.estimates, now.estimates, same);
}

void History::Thin() {
  // The gap that a sample would leave matters less the longer ago it was.
  const auto worth = [&](size_t i) {
    const double gap = samples_[i + 1].seconds - samples_[i - 1].seconds;
    return gap / std::sqrt(samples_.back().seconds - samples_[i].seconds + 1);
  };
  size_t least = 1;
  for (size_t i = 2; i < samples_.size() - kUnthinnedSamples; ++i) {
    if (worth(i) < worth(least)) least = i;
  }
  samples_.erase(samples_.begin() + static_cast<ptrdiff_t>(least));
}

net::Json History::SampleJson(const Sample& sample, size_t coordinate) {
  return {{"sequence", sample.sequence},
          {"seconds", sample.seconds},
          {"state", net::StateName(sample.state)},
          {"rested", sample.rested},
          {"spread", net::OrNull(sample.spread)},
          {"objective", net::OrNull(sample.objective)},
          {"optimality", net::OrNull(sample.optimality)},
          {"estimates", CoordinateOfEach(sample.estimates, coordinate)},
          {"ratios", CoordinateOfEach(sample.ratios, coordinate)}};
}

net::Json History::ToJson(const Query& query) const {
  const std::string id = std::to_string(id_);
  const uint64_t after = query.id == id ? query.after : 0;
  std::vector<uint64_t> kept;
  net::Json samples = net::Json::array();
  for (const Sample& sample : samples_) {
    kept.push_back(sample.sequence);
    if (sample.sequence > after) {
      samples.push_back(SampleJson(sample, query.coordinate));
    }
  }
  return {{"id", id},
          {"agents", agents_},
          {"kept", kept},
          {"samples", std::move(samples)}};
}

}  // namespace pushsum::coordinator
