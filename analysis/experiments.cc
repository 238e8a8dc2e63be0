#include "analysis/experiments.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "analysis/averaging.h"
#include "analysis/market.h"
#include "analysis/needs.h"
#include "analysis/optimum.h"
#include "analysis/problem.h"
#include "config/method.h"
#include "config/task/make_task.h"
#include "config/text/errors.h"
#include "config/text/values.h"
#include "core/status_macros.h"

namespace pushsum::analysis {
namespace {

using config::Concat;
using config::Method;

// Beyond this, even the fewest rounds take minutes.
constexpr size_t kMostLinksUnasked = 50'000;

constexpr std::pair<Method, const char*> kComparedMethods[] = {
    {Method::kDualAveraging, "Dual averaging (Algorithm 4)"},
    {Method::kGradientTracking, "Gradient tracking"},
    {Method::kNewton, "Newton consensus"},
    {Method::kDualTracking, "Dual tracking"}};

class Laboratory {
 public:
  Laboratory(const config::Cluster& cluster, const SweepOptions& options,
             const std::function<void(const std::string&)>& starting)
      : cluster_(cluster), options_(options), starting_(starting) {}

  Experiment CompareAlgorithms(const Averaging& averaging) const;
  Experiment CompareMethods(const Problem& problem, bool sample) const;
  Experiment FollowPrice(PriceRange prices) const;

 private:
  Experiment Run(Experiment experiment, Contest contest) const {
    starting_(experiment.title);
    contest.floor = experiment.floor;
    experiment.panels = Sweep(cluster_, contest, options_);
    return experiment;
  }

  const config::Cluster& cluster_;
  const SweepOptions& options_;
  const std::function<void(const std::string&)>& starting_;
};

Experiment Laboratory::CompareAlgorithms(const Averaging& averaging) const {
  Experiment experiment;
  experiment.key = averaging.stand_in() ? "sample-average" : "average";
  experiment.title = "Averaging";
  experiment.about = {
      "Algorithm 1 sends each share once, so a lost message takes its mass "
      "with it and the agents settle on a wrong value. Algorithms 2 and 3 send "
      "running sums, so the next message to arrive makes up for all before it.",
      "Those three are gossip. The tree goes beyond the paper: it adds the "
      "inputs up along one path from each agent, so an agent has only its own "
      "input until the exact answer arrives.",
      Concat(averaging.stand_in()
                 ? "The inputs are stand-ins, 1 to n, on this network. "
                 : "The inputs are the file's. ",
             averaging.shortened()
                 ? Concat("Only their first ", Averaging::kMostCoordinates,
                          " coordinates are used. ")
                 : "",
             "Errors are relative to their mean, summed directly",
             averaging.mean().size() == 1
                 ? ": " + config::FormatNumber(averaging.mean()[0])
                 : "",
             ".")};
  experiment.measure = "relative error";
  experiment.goal = averaging.tolerance();
  experiment.floor = std::max(experiment.goal / 1000, 1e-15);

  const auto make = [&] { return averaging.MakeTasks(); };
  Contest contest;
  contest.contenders = {
      {"plain", "Algorithm 1 (plain)", Algorithm::kPlain, make},
      {"robust", "Algorithm 2 (robust)", Algorithm::kRobust, make},
      {"convergent", "Algorithm 3 (convergent)", Algorithm::kConvergent, make},
      {"tree", "Tree", Algorithm::kConvergent, make, MixingKind::kTree}};
  contest.error = [&](const sim::LockStep& sim) {
    return averaging.WorstError(sim);
  };
  contest.most_rounds = 100'000;
  return Run(experiment, contest);
}

Experiment Laboratory::CompareMethods(const Problem& problem,
                                      bool sample) const {
  const Optimum optimum = FindOptimum(problem);
  Experiment experiment;
  experiment.key = sample ? "sample-minimize" : "minimize";
  experiment.title = sample ? "Optimizers on a sample problem" : "Optimizers";
  experiment.measure = "relative objective gap";
  experiment.floor = std::clamp(optimum.doubt / optimum.scale, 1e-12, 0.1);
  experiment.floor = std::pow(10, std::ceil(std::log10(experiment.floor)));
  experiment.goal = std::max(problem.smooth() ? 1e-6 : 1e-3, experiment.floor);
  experiment.log_rounds = true;
  experiment.about = {absl::StrFormat(
      "%s Gaps are relative to the minimum, %.10g, which a central solver "
      "found from the pooled data, to an estimated %.0e.",
      sample ? "A made-up logistic regression on this network: five features, "
               "an l2 penalty of 0.01, and each agent sees one class only."
             : "The file's own task, by every method that can solve it.",
      optimum.value, experiment.floor)};

  Contest contest;
  for (const auto& [method, title] : kComparedMethods) {
    if (const absl::Status able = problem.CheckMethod(method); !able.ok()) {
      const std::string why(able.message());
      experiment.about.push_back(
          Concat("Left out: ", why.substr(0, why.find(';')), "."));
      continue;
    }
    // A step means something else to each method.
    const auto step =
        method == problem.task().method ? problem.task().step : std::nullopt;
    contest.contenders.push_back({config::MethodName(method), title,
                                  Algorithm::kConvergent,
                                  [&problem, method = method, step] {
                                    return problem.MakeTasks(method, step);
                                  }});
  }
  contest.error = [&](const sim::LockStep& sim) {
    return WorstGap(problem, optimum, sim) / optimum.scale;
  };
  contest.most_rounds = 3000;
  contest.work_of_round = 2 * problem.work();
  contest.resolution = 16;
  return Run(experiment, contest);
}

Experiment Laboratory::FollowPrice(PriceRange prices) const {
  const double price = std::clamp(0.0, prices.low, prices.high);
  Experiment experiment;
  experiment.key = "dispatch";
  experiment.title = "Dispatch";
  experiment.about = {absl::StrFormat(
      "The file's own generators and demand. Errors are relative to the price "
      "at which supply meets demand, %.10g, found by bisection.",
      price)};
  if (cluster_.protocol.mixing == MixingKind::kTree) {
    experiment.about.emplace_back(
        "On the tree an agent has no price until the exact one arrives, and "
        "until then its error counts as 1.");
  }
  experiment.measure = "relative error of the price";
  experiment.goal = config::ToleranceOf(cluster_.task);
  experiment.floor = experiment.goal;  // The agents rest once they are there.

  Contest contest;
  contest.contenders = {{"dispatch", "Dispatch", Algorithm::kConvergent,
                         [&] { return config::MakeTasks(cluster_).value(); },
                         cluster_.protocol.mixing}};
  contest.error = [&](const sim::LockStep& sim) {
    double worst = 0;
    for (size_t i = 0; i < sim.size(); ++i) {
      const Member& member = sim.member(i);
      double own = 0;
      if (member.stands_aside()) {
        member.task().Estimate(member.agent().mass(), 0, {&own, 1});
      } else if (member.answer() != nullptr) {
        own = member.answer()->values[0];
      } else {
        return 1.0;
      }
      worst = std::max({worst, prices.low - own, own - prices.high});
    }
    return price == 0 ? worst : worst / std::abs(price);
  };
  contest.most_rounds = 100'000;
  return Run(experiment, contest);
}

}  // namespace

absl::StatusOr<std::vector<Experiment>> RunExperiments(
    config::Cluster cluster, const SweepOptions& options,
    const std::function<void(const std::string&)>& starting) {
  if (cluster.links.size() > kMostLinksUnasked && !options.rounds) {
    return config::Place{cluster.path}.Error(
        "a sweep over ", cluster.links.size(), " links would take long; set ",
        "its length with --rounds and --seeds, or use a cluster of at most ",
        kMostLinksUnasked, " links");
  }
  PUSHSUM_RETURN_IF_ERROR(config::CheckRunsAlone(cluster));
  PUSHSUM_ASSIGN_OR_RETURN(const auto needs, SurveyWhatIsHere(cluster));
  PUSHSUM_ASSIGN_OR_RETURN(const Averaging averaging, Averaging::Of(cluster));
  const config::TaskConfig& task = cluster.task;
  const Laboratory laboratory(cluster, options, starting);
  std::vector<Experiment> experiments;
  bool shown_three_methods = false;
  if (needs.empty() && task.kind == config::TaskKind::kDispatch) {
    PUSHSUM_ASSIGN_OR_RETURN(
        const PriceRange prices,
        config::Place{cluster.path}.Locate(ClearingPrices(cluster)));
    experiments.push_back(laboratory.FollowPrice(prices));
  } else if (needs.empty() && task.kind == config::TaskKind::kMinimize &&
             task.source != config::CostSource::kService) {
    PUSHSUM_ASSIGN_OR_RETURN(const Problem problem, Problem::Of(cluster));
    experiments.push_back(laboratory.CompareMethods(problem, /*sample=*/false));
    shown_three_methods = experiments[0].panels[0].series.size() >= 3;
  }
  experiments.push_back(laboratory.CompareAlgorithms(averaging));
  if (experiments[0].key == "sample-average") {
    experiments[0].about.emplace_back(
        "The file's own task is not shown: it needs inputs, data or cost "
        "services that are not on this machine.");
  }
  if (!shown_three_methods) {
    experiments.push_back(laboratory.CompareMethods(
        Problem::Sample(cluster.agents.size()), /*sample=*/true));
  }
  return experiments;
}

}  // namespace pushsum::analysis
