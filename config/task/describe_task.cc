#include "config/task/describe_task.h"

#include "config/file/task_section.h"
#include "config/method.h"
#include "config/task/make_task.h"
#include "config/task/sources.h"
#include "config/text/errors.h"
#include "config/text/values.h"

namespace pushsum::config {
namespace {

std::string DescribeSet(const FeasibleSet& set) {
  switch (set.kind) {
    case FeasibleSet::Kind::kBall:
      return Concat(", ball ", FormatNumber(set.radius));
    case FeasibleSet::Kind::kL1Ball:
      return Concat(", l1-ball ", FormatNumber(set.radius));
    case FeasibleSet::Kind::kBox:
      return Concat(", box ", FormatNumber(set.low), " to ",
                    FormatNumber(set.high));
    case FeasibleSet::Kind::kSimplex:
      return ", simplex";
    default:
      return "";
  }
}

bool HasPositiveClass(const TaskConfig& task) {
  return task.loss.classifies() && task.classes.size() == 2;
}

// Leaves out whatever one agent could work out and another be told, such as the
// number of features: a difference there shows in the size of the messages.
std::string DescribeMinimize(const TaskConfig& task) {
  std::string line = Concat("minimize ", LossName(task));
  const auto add = [&line](bool wanted, const char* name, double value) {
    if (wanted) line += Concat(", ", name, " ", FormatNumber(value));
  };
  add(task.loss.kind == Loss::Kind::kHuber, "delta", task.loss.delta);
  add(task.loss.kind == Loss::Kind::kQuantile, "quantile", task.loss.quantile);
  add(task.regularizer.l1 > 0, "l1", task.regularizer.l1);
  add(task.regularizer.l2 > 0, "l2", task.regularizer.l2);
  if (task.regularizer.intercept) line += ", intercept";
  line += DescribeSet(task.regularizer.set);
  if (task.categorical.any()) line += ", categorical";
  if (task.missing != Missing::kRefuse) {
    line +=
        task.missing == Missing::kDrop ? ", missing drop" : ", missing mean";
  }
  if (task.standardize) line += ", standardize";
  if (task.data_file.empty() && HasPositiveClass(task)) {
    line += Concat(", classes ", Quoted(task.classes[0]), " and ",
                   Quoted(task.classes[1]));
  }
  line += Concat(", ", MethodName(task.method));
  add(task.step.has_value(), "step", task.step.value_or(0));
  return line;
}

}  // namespace

std::string DescribeTask(const Cluster& cluster) {
  const TaskConfig& task = cluster.task;
  if (task.kind == TaskKind::kSummary) return DescribeSummary(task.fields);
  if (task.kind == TaskKind::kAllreduce) return "allreduce";
  std::string line = cluster.protocol.mixing == MixingKind::kTree
                         ? "dispatch, on a tree"
                         : "dispatch";
  if (task.kind == TaskKind::kAverage) {
    const auto algorithm = static_cast<size_t>(cluster.protocol.algorithm);
    line = cluster.protocol.mixing == MixingKind::kTree
               ? "average, on a tree"
               : "average, " + AveragingAlgorithms()[algorithm];
  } else if (task.kind == TaskKind::kMinimize) {
    line = DescribeMinimize(task);
  }
  return Concat(line, ", tolerance ", FormatNumber(ToleranceOf(task)),
                task.rounds ? Concat(", rounds ", *task.rounds) : "");
}

std::string ExplainMethod(const Cluster& cluster) {
  const TaskConfig& task = cluster.task;
  if (task.kind != TaskKind::kMinimize) return "";
  std::string why = WhyMethod(task);
  if (!HasPositiveClass(task)) return why;
  return Concat(why, why.empty() ? "" : "; ", "a positive prediction means ",
                Quoted(task.classes[1]));
}

}  // namespace pushsum::config
