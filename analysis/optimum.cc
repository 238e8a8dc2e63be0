#include "analysis/optimum.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/optimize/vectors.h"

namespace pushsum::analysis {
namespace {

class Descent {
 public:
  explicit Descent(const Problem& problem)
      : problem_(problem),
        regularizer_(problem.task().regularizer),
        scales_(regularizer_.set.separable()
                    ? problem.FeatureScales()
                    : std::vector<double>(problem.dimension(), 1)) {}

  // Moves x to the minimum with kinks rounded over `width`, or towards it.
  void Run(std::vector<double>& x, double width, int steps) {
    std::vector<double> ahead = x;
    for (double run = 0; steps > 0; --steps) {
      std::vector<double> next = Step(ahead, width);
      const std::vector<double> move = Difference(next, x);
      const std::vector<double> correction = Difference(next, ahead);
      x = std::move(next);
      if (Inner(correction, correction) + Inner(move, move) <=
          1e-28 * Inner(x, x)) {
        return;
      }
      run = Inner(correction, move) < 0 ? 0 : run + 1;
      for (size_t c = 0; c < x.size(); ++c) {
        ahead[c] = x[c] + run / (run + 3) * move[c];
      }
    }
  }

 private:
  double Inner(const std::vector<double>& a,
               const std::vector<double>& b) const {
    double sum = 0;
    for (size_t c = 0; c < a.size(); ++c) sum += scales_[c] * a[c] * b[c];
    return sum;
  }

  // A proximal step, shortened until the loss curves no more than it assumes.
  // Gradients decide that, since values would cancel long before the end.
  std::vector<double> Step(const std::vector<double>& from, double width) {
    const size_t d = from.size();
    const std::vector<double> gradient = problem_.Gradient(from, width);
    std::vector<double> curvature(d);
    std::vector<double> to(d);
    for (stiffness_ *= 0.9;; stiffness_ *= 2) {
      for (size_t c = 0; c < d; ++c) {
        curvature[c] = stiffness_ * scales_[c];
        if (c + 1 == d) curvature[c] += regularizer_.InterceptPadding();
        to[c] = curvature[c] * from[c] - gradient[c];
      }
      regularizer_.Minimize(curvature, to);
      const std::vector<double> move = Difference(to, from);
      const double bend =
          Dot(Difference(problem_.Gradient(to, width), gradient), move);
      if (!(bend > stiffness_ * Inner(move, move))) return to;
    }
  }

  const Problem& problem_;
  const Regularizer& regularizer_;
  std::vector<double> scales_;
  double stiffness_ = 1;
};

}  // namespace

Optimum FindOptimum(const Problem& problem, double work) {
  constexpr int kStages = 10;
  constexpr int kStagesOfDoubt = 3;
  const auto steps = static_cast<int>(
      std::clamp(work / (3 * kStages * problem.work()), 20.0, 5000.0));
  std::vector<double> x(problem.dimension());
  problem.task().regularizer.set.Project(x);
  const double start = problem.Objective(x);
  Optimum best = {.x = x, .value = start};
  if (start == 0) return best;  // No objective here is ever negative.

  Descent descent(problem);
  double earlier = start;
  for (int stage = 0; stage < kStages; ++stage) {
    if (stage == kStages - kStagesOfDoubt) earlier = best.value;
    descent.Run(x, start * std::pow(0.15, stage), steps);
    if (const double value = problem.Objective(x); value <= best.value) {
      best.x = x;
      best.value = value;
    }
  }
  best.doubt = earlier - best.value;
  best.scale = std::max(best.value, start / 100);
  return best;
}

double WorstGap(const Problem& problem, const Optimum& optimum,
                const sim::LockStep& sim) {
  constexpr size_t kMostAgentsMeasured = 16;
  std::vector<double> x(problem.dimension());
  const auto read = [&](size_t i) {
    sim.agent(i).task().Estimate(sim.agent(i).mass(), 0, x);
  };
  std::vector<std::pair<double, size_t>> farthest;
  for (size_t i = 0; i < sim.size(); ++i) {
    read(i);
    farthest.emplace_back(Norm(Difference(x, optimum.x)), i);
  }
  std::ranges::sort(farthest, std::greater());
  farthest.resize(std::min(farthest.size(), kMostAgentsMeasured));
  double gap = 0;
  for (const auto& [distance, i] : farthest) {
    read(i);
    gap = std::max(gap, std::abs(problem.Objective(x) - optimum.value));
  }
  return gap;
}

}  // namespace pushsum::analysis
