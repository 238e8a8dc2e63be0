#include "config/method.h"

#include <algorithm>
#include <utility>

#include "config/text/errors.h"
#include "core/optimize/dual_averaging.h"
#include "core/optimize/dual_tracking.h"
#include "core/optimize/fit/fit.h"
#include "core/optimize/gradient_tracking.h"
#include "core/optimize/newton.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

// Newton's messages hold half the square of these.
constexpr size_t kFeaturesThatSuitNewton = kFewCoordinates - 1;
constexpr size_t kMaxFeaturesForMatrix = kMostMatrixCoordinates - 1;

bool IsMultinomial(const TaskConfig& task) {
  return task.source == CostSource::kData &&
         task.loss.kind == Loss::Kind::kMultinomial;
}

size_t Outputs(const TaskConfig& task) {
  return IsMultinomial(task) ? std::max<size_t>(task.classes.size(), 1) : 1;
}

size_t Columns(const TaskConfig& task) {
  return task.features.value_or(0) + (task.regularizer.intercept ? 1 : 0);
}

// The coefficients of x, less one intercept.
size_t Width(const TaskConfig& task) {
  return Outputs(task) * Columns(task) - (task.regularizer.intercept ? 1 : 0);
}

std::string WidthInWords(const TaskConfig& task) {
  return IsMultinomial(task)
             ? Concat(Outputs(task) * Columns(task), " coefficients")
             : Concat(Width(task), " features");
}

bool HasPenalty(const TaskConfig& task) {
  return task.regularizer.l1 > 0 || task.regularizer.l2 > 0;
}

// The methods on the tree take rows, and no set.
bool TreeIsOpen(const TaskConfig& task) {
  return task.source == CostSource::kData && !task.regularizer.set.compact() &&
         task.mixing != MixingKind::kGossip;
}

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
  return HasPenalty(task) &&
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
        "newton can take a ball or a box as its `set`, but not an l1-ball or "
        "the simplex; use `algorithm: gradient-tracking`");
  }
  if (Width(task) > kMaxFeaturesForMatrix) {
    return Invalid("newton sends a matrix, and takes at most ",
                   kMaxFeaturesForMatrix, " features, not ", *task.features,
                   "; use `algorithm: gradient-tracking`");
  }
  return absl::OkStatus();
}

absl::Status CheckOnGossip(const TaskConfig& task, Method method) {
  if (IsMultinomial(task)) {
    return Invalid(
        "the multinomial loss needs newton or lbfgs on the tree; remove "
        "`algorithm`, `mixing` and `set`");
  }
  if (const std::string key = KeyThatNeedsSurvey(task); !key.empty()) {
    return Invalid(
        "`", key, "` needs a method on the tree, but this task takes ",
        MethodName(method), " on gossip; remove `algorithm`, `mixing` ",
        "and `set`, or prepare the data beforehand");
  }
  if (task.mixing == MixingKind::kTree) {
    return Invalid(MethodName(method), " runs only on gossip for this task; ",
                   "remove `mixing`");
  }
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

absl::Status CheckOnTree(const TaskConfig& task, Method method) {
  const std::string name = MethodName(method);
  if (task.mixing == MixingKind::kGossip) {
    return Invalid(name, " runs only on the tree; remove `mixing`");
  }
  if (!TreeIsOpen(task)) {
    return Invalid(name, " fits rows of data, and takes no `set`; use ",
                   "`algorithm: auto`");
  }
  if (method == Method::kInteriorPoint && task.loss.smooth()) {
    return Invalid(name, " is for the hinge, absolute and quantile losses; ",
                   "use `algorithm: newton` or `lbfgs`");
  }
  if (method != Method::kInteriorPoint && !task.loss.smooth()) {
    return Invalid(name, " needs a smooth loss, which ", LossName(task),
                   " is not; use `algorithm: interior-point`");
  }
  if (Width(task) <= kMaxFeaturesForMatrix) return absl::OkStatus();
  if (method != Method::kLbfgs) {
    return Invalid(
        name, " sends a matrix, and takes at most ", kMaxFeaturesForMatrix,
        " features, not ", Width(task),
        "; use `algorithm: ", task.loss.smooth() ? "lbfgs`" : "dual-tracking`");
  }
  if (Width(task) > kMaxFeatures) {
    return Invalid("the model has ", WidthInWords(task), ", and the limit is ",
                   kMaxFeatures, "; use fewer classes or features");
  }
  if (HasPenalty(task)) return absl::OkStatus();
  return Invalid(name, " cannot prove an answer for ", WidthInWords(task),
                 " without a penalty; add `l2` or `l1`");
}

struct Choice {
  Method method;
  std::string reason;
};

Choice ChooseForSmoothLoss(const TaskConfig& task) {
  if (!NewtonHandlesSet(task)) {
    return {Method::kGradientTracking,
            "the loss is smooth and newton cannot take this set"};
  }
  if (Width(task) <= kFeaturesThatSuitNewton) {
    return {Method::kNewton,
            Concat("the loss is smooth and there are at most ",
                   kFeaturesThatSuitNewton,
                   IsMultinomial(task) ? " coefficients" : " features")};
  }
  const bool open = TreeIsOpen(task);
  if (open && !HasPenalty(task) && Width(task) <= kMaxFeaturesForMatrix) {
    return {Method::kNewton,
            "the loss is smooth and lbfgs has no proof without a penalty"};
  }
  return {open && (HasPenalty(task) || IsMultinomial(task))
              ? Method::kLbfgs
              : Method::kGradientTracking,
          Concat("the loss is smooth and ", WidthInWords(task),
                 " would make newton's messages large")};
}

Choice Choose(const TaskConfig& task) {
  if (task.source == CostSource::kService) {
    return {Method::kDualTracking, "a custom cost need not be smooth"};
  }
  if (HasSmoothLoss(task)) return ChooseForSmoothLoss(task);
  const std::string rough =
      Concat("the ", LossName(task), " loss is not smooth");
  if (!TreeIsOpen(task)) return {Method::kDualTracking, rough};
  if (Width(task) <= kMaxFeaturesForMatrix) {
    return {Method::kInteriorPoint,
            Concat("the ", LossName(task), " loss is two straight pieces")};
  }
  return {Method::kDualTracking, Concat(rough, " and ", WidthInWords(task),
                                        " are too many for interior-point")};
}

}  // namespace

std::vector<std::string> MethodNames() {
  return {"auto",   "dual-averaging", "dual-tracking", "gradient-tracking",
          "newton", "lbfgs",          "interior-point"};
}

std::string MethodName(Method method) {
  return MethodNames()[static_cast<size_t>(method)];
}

std::vector<std::string> LossNames() {
  return {"squared", "absolute",    "huber",    "quantile", "logistic",
          "hinge",   "multinomial", "distance", "custom"};
}

std::string LossName(const TaskConfig& task) {
  if (task.source == CostSource::kDistance) return "distance";
  if (task.source == CostSource::kService) return "custom";
  return LossNames()[static_cast<size_t>(task.loss.kind)];
}

Method ChosenMethod(const TaskConfig& task) {
  return task.method == Method::kAuto ? Choose(task).method : task.method;
}

bool RunsOnTree(const TaskConfig& task) {
  const Method method = ChosenMethod(task);
  return method == Method::kLbfgs || method == Method::kInteriorPoint ||
         (method == Method::kNewton && TreeIsOpen(task));
}

std::string WhyMethod(const TaskConfig& task) {
  if (task.method == Method::kAuto) {
    const auto [method, reason] = Choose(task);
    return Concat("auto chose ", MethodName(method), " because ", reason,
                  task.step ? "; `step` is not used with auto" : "");
  }
  return task.step && (task.method == Method::kNewton || RunsOnTree(task))
             ? Concat(MethodName(task.method), " does not use `step`")
             : "";
}

size_t CountCoefficients(const TaskConfig& task) {
  return Outputs(task) * Columns(task);
}

std::string KeyThatNeedsSurvey(const TaskConfig& task) {
  if (task.categorical.any()) return "categorical";
  if (task.missing != Missing::kRefuse) return "missing";
  return task.standardize ? "standardize" : "";
}

absl::Status CheckMethod(const TaskConfig& task) {
  const Method method = ChosenMethod(task);
  return RunsOnTree(task) ? CheckOnTree(task, method)
                          : CheckOnGossip(task, method);
}

double MethodTolerance(const TaskConfig& task) {
  if (task.tolerance) return *task.tolerance;
  const Method method = ChosenMethod(task);
  if (method == Method::kDualAveraging) {
    // A sum of distances is flat near its minimum, so it needs less.
    return task.source == CostSource::kDistance ? 0.02 : 0.05;
  }
  return method == Method::kDualTracking ? 1e-3 : 1e-8;
}

absl::StatusOr<std::unique_ptr<TreeTask>> MakeFitTask(Rows rows,
                                                      const TaskConfig& task) {
  PUSHSUM_RETURN_IF_ERROR(CheckMethod(task));
  if (!RunsOnTree(task)) {
    return Invalid(WhyMethod(task), ", and that runs only on gossip; add ",
                   "`mixing: gossip`");
  }
  if (IsMultinomial(task) && Outputs(task) < 2) {
    return Invalid("the multinomial loss needs at least two `classes`");
  }
  const Method method = ChosenMethod(task);
  return MakeFit(
      std::move(rows),
      {.method = method == Method::kNewton  ? FitMethod::kNewton
                 : method == Method::kLbfgs ? FitMethod::kLbfgs
                                            : FitMethod::kInteriorPoint,
       .loss = task.loss,
       .regularizer = task.regularizer,
       .columns = Columns(task),
       .outputs = Outputs(task),
       .tolerance = MethodTolerance(task),
       .rounds = task.rounds});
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
