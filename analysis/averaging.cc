#include "analysis/averaging.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "config/task/costs.h"
#include "config/task/make_task.h"
#include "config/text/errors.h"
#include "core/average.h"

namespace pushsum::analysis {
namespace {

// Neumaier's sum, in which large terms that cancel leave small ones intact.
class CompensatedSum {
 public:
  void Add(long double term) {
    const long double next = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term
                                              : (term - next) + sum_;
    sum_ = next;
  }
  long double value() const { return sum_ + lost_; }

 private:
  long double sum_ = 0;
  long double lost_ = 0;
};

}  // namespace

absl::StatusOr<Averaging> Averaging::Of(const config::Cluster& cluster) {
  Averaging made;
  made.stand_in_ = cluster.task.kind != config::TaskKind::kAverage;
  if (!made.stand_in_) made.tolerance_ = config::ToleranceOf(cluster.task);
  size_t dimension = 0;
  for (const config::AgentConfig& agent : cluster.agents) {
    if (made.stand_in_) break;
    const auto input = config::InputOf(cluster, agent);
    made.stand_in_ = !input.ok();
    if (made.stand_in_) break;
    if (dimension == 0) dimension = input->size();
    if (input->size() != dimension) {
      return config::Place{cluster.path}.Error(
          "the input of ", config::Quoted(agent.id), " is of length ",
          input->size(), " but that of ", config::Quoted(cluster.agents[0].id),
          " is of length ", dimension, "; give all equally many numbers");
    }
    made.inputs_.emplace_back(
        input->begin(), input->begin() + std::min(dimension, kMostCoordinates));
    made.weights_.push_back(agent.weight);
  }
  made.shortened_ = !made.stand_in_ && dimension > kMostCoordinates;
  if (made.stand_in_) {
    made.inputs_.clear();
    for (size_t i = 1; i <= cluster.agents.size(); ++i) {
      made.inputs_.push_back({static_cast<double>(i)});
    }
    made.weights_.assign(cluster.agents.size(), 1);
  }
  made.Solve();
  return made;
}

void Averaging::Solve() {
  for (size_t c = 0; c < inputs_[0].size(); ++c) {
    CompensatedSum sum;
    CompensatedSum weight;
    double largest = 0;
    for (size_t i = 0; i < inputs_.size(); ++i) {
      sum.Add(static_cast<long double>(weights_[i]) * inputs_[i][c]);
      weight.Add(weights_[i]);
      largest = std::max(largest, std::abs(inputs_[i][c]));
    }
    mean_.push_back(static_cast<double>(sum.value() / weight.value()));
    const double scale =
        std::max(std::abs(mean_[c]), Average::kFloorShare * largest);
    scale_.push_back(scale > 0 ? scale : 1);
  }
}

std::vector<std::unique_ptr<Task>> Averaging::MakeTasks() const {
  std::vector<std::unique_ptr<Task>> tasks;
  tasks.reserve(inputs_.size());
  for (size_t i = 0; i < inputs_.size(); ++i) {
    tasks.push_back(
        std::make_unique<Average>(inputs_[i], weights_[i], tolerance_));
  }
  return tasks;
}

double Averaging::Error(const Member& member) const {
  std::array<double, kMostCoordinates> ratio;
  std::span<const double> estimate = ratio;
  if (member.stands_aside()) {
    member.task().Estimate(member.agent().mass(), 0,
                           std::span(ratio).first(mean_.size()));
  } else {
    estimate = member.answer() ? member.answer()->values : member.input();
  }
  double error = 0;
  for (size_t c = 0; c < mean_.size(); ++c) {
    error = std::max(error, std::abs(estimate[c] - mean_[c]) / scale_[c]);
  }
  return error;
}

double Averaging::WorstError(const sim::LockStep& sim) const {
  double error = 0;
  for (size_t i = 0; i < sim.size(); ++i) {
    error = std::max(error, Error(sim.member(i)));
  }
  return error;
}

}  // namespace pushsum::analysis
