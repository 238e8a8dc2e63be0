#include "analysis/problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "config/data/shards.h"
#include "config/method.h"
#include "config/task/costs.h"
#include "core/optimize/data_cost.h"
#include "core/optimize/distance_cost.h"
#include "core/random.h"
#include "core/status_macros.h"

namespace pushsum::analysis {
namespace {

double Predict(const Rows& rows, size_t row, std::span<const double> x) {
  double sum = 0;
  for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
    sum += rows.values[k] * x[rows.columns[k]];
  }
  return sum;
}

// Every loss that is not smooth is two straight pieces that meet at the label.
double RoundedSlope(const Loss& loss, double prediction, double label,
                    double width) {
  if (loss.smooth()) return loss.At(prediction, label).slope;
  const double far = 2 * std::abs(label) + 1;
  const double side = loss.At(prediction < label ? -far : far, label).slope;
  return std::clamp((prediction - label) / width, std::min(side, 0.0),
                    std::max(side, 0.0));
}

}  // namespace

absl::StatusOr<Problem> Problem::Of(const config::Cluster& cluster) {
  Problem problem;
  problem.task_ = cluster.task;
  if (cluster.task.source == config::CostSource::kDistance) {
    for (const config::AgentConfig& agent : cluster.agents) {
      PUSHSUM_ASSIGN_OR_RETURN(auto point, config::InputOf(cluster, agent));
      problem.dimension_ = point.size();
      problem.points_.push_back({std::move(point), agent.weight});
      problem.total_weight_ += agent.weight;
    }
    return problem;
  }
  if (cluster.task.loss.kind == Loss::Kind::kMultinomial) {
    return absl::InvalidArgumentError(
        "this command studies the methods on gossip, and none of them takes "
        "the multinomial loss; use `pushsum sim`");
  }
  PUSHSUM_ASSIGN_OR_RETURN(config::Shards shards, config::LoadShards(cluster));
  problem.task_ = shards.task;
  problem.dimension_ =
      *shards.task.features + (shards.task.regularizer.intercept ? 1 : 0);
  problem.rows_ = std::move(shards.rows);
  for (const Rows& rows : problem.rows_) problem.total_weight_ += rows.size();
  return problem;
}

Problem Problem::Sample(size_t agents) {
  constexpr int kFeatures = 5;
  Problem problem;
  problem.task_.kind = config::TaskKind::kMinimize;
  problem.task_.loss.kind = Loss::Kind::kLogistic;
  problem.task_.regularizer.l2 = 0.01;
  problem.task_.features = problem.dimension_ = kFeatures;
  problem.rows_.resize(agents);
  const size_t each = std::max<size_t>(96 / agents, 2);
  problem.total_weight_ = static_cast<double>(each * agents);
  Random random(1);
  for (size_t row = 0; row < each * agents; ++row) {
    Rows& rows = problem.rows_[row / each];
    const double label = 2 * (row / each) < agents ? -1 : 1;
    for (int c = 0; c < kFeatures; ++c) {
      rows.Add(c, label * (c - 1.5) / 10 + 2 * random.Uniform() - 1);
    }
    rows.EndRow(label);
  }
  return problem;
}

double Problem::work() const {
  constexpr size_t kWorkOfALoss = 20;
  size_t work = (2 * points_.size() + 4) * dimension_;
  for (const Rows& rows : rows_) {
    work += rows.values.size() + kWorkOfALoss * rows.size();
  }
  return static_cast<double>(work + kWorkOfALoss * points_.size());
}

absl::Status Problem::CheckMethod(config::Method method) const {
  config::TaskConfig task = task_;
  task.method = method;
  task.mixing = MixingKind::kGossip;
  return config::CheckMethod(task);
}

std::vector<std::unique_ptr<Task>> Problem::MakeTasks(
    config::Method method, std::optional<double> step) const {
  const OptimizerOptions options = {.dimension = dimension_,
                                    .regularizer = task_.regularizer,
                                    .tolerance = 1e-9,
                                    .step = step,
                                    .rounds = std::nullopt};
  std::vector<std::unique_ptr<Task>> tasks;
  const auto add = [&](const std::shared_ptr<Cost>& cost) {
    tasks.push_back(config::MakeOptimizer(method, cost, options));
  };
  for (const Rows& rows : rows_) {
    add(std::make_shared<DataCost>(rows, task_.loss));
  }
  for (const Point& point : points_) {
    add(std::make_shared<DistanceCost>(point.at, point.weight));
  }
  return tasks;
}

double Problem::Objective(std::span<const double> x) const {
  long double sum = 0;
  for (const Rows& rows : rows_) {
    for (size_t row = 0; row < rows.size(); ++row) {
      sum += task_.loss.At(Predict(rows, row, x), rows.labels[row]).value;
    }
  }
  for (const Point& point : points_) {
    sum += point.weight * Norm(Difference(x, point.at));
  }
  return static_cast<double>(sum / total_weight_) +
         task_.regularizer.Penalty(x);
}

std::vector<double> Problem::Gradient(std::span<const double> x,
                                      double width) const {
  std::vector<double> sum(dimension_);
  for (const Rows& rows : rows_) {
    for (size_t row = 0; row < rows.size(); ++row) {
      const double slope = RoundedSlope(task_.loss, Predict(rows, row, x),
                                        rows.labels[row], width);
      if (slope == 0) continue;
      for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
        sum[rows.columns[k]] += slope * rows.values[k];
      }
    }
  }
  for (const Point& point : points_) {
    const std::vector<double> away = Difference(x, point.at);
    const double factor = point.weight / std::max(Norm(away), width);
    for (size_t c = 0; c < dimension_; ++c) sum[c] += factor * away[c];
  }
  for (double& value : sum) value /= total_weight_;
  return sum;
}

std::vector<double> Problem::FeatureScales() const {
  std::vector<double> scales(dimension_);
  for (const Rows& rows : rows_) {
    for (size_t k = 0; k < rows.values.size(); ++k) {
      scales[rows.columns[k]] +=
          rows.values[k] * rows.values[k] / total_weight_;
    }
  }
  std::ranges::replace(scales, 0.0, 1.0);
  return scales;
}

}  // namespace pushsum::analysis
