#include "config/method.h"

#include <utility>

#include "config/text/errors.h"
#include "core/optimize/dual_averaging.h"
#include "core/optimize/dual_tracking.h"
#include "core/optimize/gradient_tracking.h"
#include "core/optimize/newton.h"

namespace pushsum::config {
namespace {

// Newton's messages hold half the square of these.
constexpr size_t kFeaturesThatSuitNewton = 300;
constexpr size_t kMaxFeaturesForNewton = 2000;

bool HasSmoothLoss(const TaskConfig& task) {
  return task.source == CostSource::kData && task.loss.smooth();
}

bool NewtonHandlesSet(const TaskConfig& task) {
  const FeasibleSet& set = task.regularizer.set;
  return set.separable() || set.kind == FeasibleSet::Kind::kBall;
}

// Whether Region can bound the solution, as the dual methods need.
bool HasRegion(const TaskConfig& task) {
  const Regularizer& regularizer = task.regularizer;
  if (regularizer.set.compact()) return true;
  if (task.source != CostSource::kData) {
    return task.source == CostSource::kDistance;
  }
  return (regularizer.l1 > 0 || regularizer.l2 > 0) &&
         !(regularizer.intercept && task.loss.kind == Loss::Kind::kSquared);
}

absl::Status CheckRegion(const TaskConfig& task, Method method) {
  if (HasRegion(task)) return absl::OkStatus();
  const std::string need = Concat(
      MethodName(method), " needs a compact set, and nothing here bounds x; ",
      "add one that holds the answer, such as `set: {ball: 100}`");
  if (task.source == CostSource::kService) {
    return Invalid(need, ", or for a smooth cost use `algorithm: ",
                   MethodName(Method::kGradientTracking), "`");
  }
  if (!HasSmoothLoss(task)) return Invalid(need, ", or an `l2` penalty");
  return Invalid(need, ", or use `algorithm: newton` or `gradient-tracking`");
}

absl::Status CheckNewton(const TaskConfig& task) {
  if (task.source == CostSource::kService) {
    return Invalid(
        "newton needs a Hessian, which a cost service does not give; use "
        "`algorithm: dual-tracking`, or gradient-tracking for a smooth cost");
  }
  if (!NewtonHandlesSet(task)) {
    return Invalid(
        "newton keeps to a ball or a box, but not to an l1-ball or the "
        "simplex; use `algorithm: gradient-tracking`");
  }
  if (task.features > kMaxFeaturesForNewton) {
    return Invalid("newton sends a matrix, and takes at most ",
                   kMaxFeaturesForNewton, " features, not ", *task.features,
                   "; use `algorithm: gradient-tracking`");
  }
  return absl::OkStatus();
}

std::string ReasonForChoice(const TaskConfig& task) {
  if (task.source == CostSource::kService) {
    return "a custom cost need not be smooth";
  }
  if (!HasSmoothLoss(task)) {
    return Concat("the ", LossName(task), " loss is not smooth");
  }
  if (ChosenMethod(task) == Method::kNewton) {
    return Concat("the loss is smooth and there are at most ",
                  kFeaturesThatSuitNewton, " features");
  }
  if (!NewtonHandlesSet(task)) {
    return "the loss is smooth and newton cannot keep to this set";
  }
  return Concat("the loss is smooth and ", *task.features,
                " features would make newton's messages large");
}

}  // namespace

std::vector<std::string> MethodNames() {
  return {"auto", "dual-averaging", "dual-tracking", "gradient-tracking",
          "newton"};
}

std::string MethodName(Method method) {
  return MethodNames()[static_cast<size_t>(method)];
}

std::vector<std::string> LossNames() {
  return {"squared",  "absolute", "huber",    "quantile",
          "logistic", "hinge",    "distance", "custom"};
}

std::string LossName(const TaskConfig& task) {
  if (task.source == CostSource::kDistance) return "distance";
  if (task.source == CostSource::kService) return "custom";
  return LossNames()[static_cast<size_t>(task.loss.kind)];
}

Method ChosenMethod(const TaskConfig& task) {
  if (task.method != Method::kAuto) return task.method;
  if (!HasSmoothLoss(task)) return Method::kDualTracking;
  return NewtonHandlesSet(task) && task.features <= kFeaturesThatSuitNewton
             ? Method::kNewton
             : Method::kGradientTracking;
}

std::string WhyMethod(const TaskConfig& task) {
  if (task.method == Method::kAuto) {
    return Concat("auto chose ", MethodName(ChosenMethod(task)), " because ",
                  ReasonForChoice(task),
                  task.step ? "; `step` is not used with auto" : "");
  }
  return task.method == Method::kNewton && task.step
             ? "newton does not use `step`"
             : "";
}

absl::Status CheckMethod(const TaskConfig& task) {
  const Method method = ChosenMethod(task);
  if (method == Method::kDualAveraging || method == Method::kDualTracking) {
    return CheckRegion(task, method);
  }
  if (task.source != CostSource::kService && !HasSmoothLoss(task)) {
    return Invalid(MethodName(method), " needs a smooth loss, which ",
                   LossName(task), " is not; use `algorithm: dual-tracking` ",
                   "or `dual-averaging`");
  }
  return method == Method::kNewton ? CheckNewton(task) : absl::OkStatus();
}

std::unique_ptr<Task> MakeOptimizer(Method method, std::shared_ptr<Cost> cost,
                                    const OptimizerOptions& options) {
  switch (method) {
    case Method::kDualAveraging:
      return std::make_unique<DualAveraging>(std::move(cost), options);
    case Method::kDualTracking:
      return std::make_unique<DualTracking>(std::move(cost), options);
    case Method::kGradientTracking:
      return std::make_unique<GradientTracking>(std::move(cost), options);
    default:
      return std::make_unique<Newton>(std::move(cost), options);
  }
}

}  // namespace pushsum::config
