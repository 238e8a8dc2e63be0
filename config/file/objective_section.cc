#include "config/file/objective_section.h"

#include <cmath>
#include <string>
#include <vector>

#include "config/method.h"
#include "core/optimize/rows.h"
#include "core/status_macros.h"

namespace pushsum::config {
namespace {

absl::StatusOr<double> ReadPenalty(const Yaml* value) {
  if (value == nullptr) return 0;
  PUSHSUM_ASSIGN_OR_RETURN(const double strength, ReadDatum(*value));
  if (strength >= 0) return strength;
  return value->Error(value->key(), " is ", value->text(), "; write 0 or more");
}

absl::Status ReadLossName(const Yaml& name, TaskConfig& task) {
  PUSHSUM_ASSIGN_OR_RETURN(const size_t index, name.Choice(LossNames()));
  if (LossNames()[index] == "distance") {
    task.source = CostSource::kDistance;
  } else if (LossNames()[index] == "custom") {
    task.source = CostSource::kService;
  } else {
    task.loss.kind = static_cast<Loss::Kind>(index);
  }
  return absl::OkStatus();
}

absl::Status ReadLossShape(const Yaml& cost, TaskConfig& task) {
  if (const Yaml* delta = cost.Find("delta")) {
    if (LossName(task) != "huber") {
      return delta->Error("only the huber loss has a `delta`; remove it");
    }
    PUSHSUM_ASSIGN_OR_RETURN(task.loss.delta, ReadPositiveDatum(*delta));
  }
  if (const Yaml* quantile = cost.Find("quantile")) {
    if (LossName(task) != "quantile") {
      return quantile->Error(
          "only the quantile loss has a `quantile`; remove it");
    }
    PUSHSUM_ASSIGN_OR_RETURN(task.loss.quantile, quantile->Number());
    if (task.loss.quantile <= 0 || task.loss.quantile >= 1) {
      return quantile->Error("quantile is ", quantile->text(),
                             "; write a number between 0 and 1, such as 0.9");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<FeasibleSet> ReadBox(const Yaml& box) {
  if (!box.is_list() || box.children().size() != 2) {
    return box.Error("a box takes two bounds, as in `box: [-1, 1]`");
  }
  FeasibleSet set{.kind = FeasibleSet::Kind::kBox};
  PUSHSUM_ASSIGN_OR_RETURN(set.low, ReadDatum(box.children()[0]));
  PUSHSUM_ASSIGN_OR_RETURN(set.high, ReadDatum(box.children()[1]));
  if (set.low < set.high) return set;
  return box.Error(
      "the box is empty or a single point; write the lower bound first");
}

}  // namespace

absl::StatusOr<double> ReadDatum(const Yaml& value) {
  PUSHSUM_ASSIGN_OR_RETURN(const double number, value.Number());
  if (std::abs(number) < kLargestDatum) return number;
  return value.Error(value.key(), " is ", value.text(),
                     "; keep its size under ", kLargestDatum);
}

absl::StatusOr<double> ReadPositiveDatum(const Yaml& value) {
  PUSHSUM_ASSIGN_OR_RETURN(const double number, ReadDatum(value));
  if (number >= 1 / kLargestDatum) return number;
  return value.Error(value.key(), " is ", value.text(),
                     "; write a positive number, at least ", 1 / kLargestDatum);
}

absl::Status ReadCost(const Yaml& cost, TaskConfig& task) {
  if (cost.is_scalar()) return ReadLossName(cost, task);
  PUSHSUM_RETURN_IF_ERROR(
      cost.CheckKeys({"loss", "l1", "l2", "intercept", "delta", "quantile"}));
  PUSHSUM_ASSIGN_OR_RETURN(const Yaml* loss, cost.Require("loss"));
  PUSHSUM_RETURN_IF_ERROR(ReadLossName(*loss, task));
  PUSHSUM_RETURN_IF_ERROR(ReadLossShape(cost, task));
  PUSHSUM_ASSIGN_OR_RETURN(task.regularizer.l1, ReadPenalty(cost.Find("l1")));
  PUSHSUM_ASSIGN_OR_RETURN(task.regularizer.l2, ReadPenalty(cost.Find("l2")));
  if (const Yaml* intercept = cost.Find("intercept")) {
    PUSHSUM_ASSIGN_OR_RETURN(task.regularizer.intercept, intercept->Bool());
    if (task.regularizer.intercept && task.source != CostSource::kData) {
      return intercept->Error("the ", LossName(task),
                              " loss has no intercept; remove it");
    }
  }
  return absl::OkStatus();
}

YamlValue WriteCost(const TaskConfig& task) {
  const std::string loss = LossName(task);
  const Regularizer& regularizer = task.regularizer;
  YamlValue cost = YamlValue::Map().OnOneLine();
  cost.Set("loss", YamlValue::Text(loss));
  if (loss == "huber") cost.Set("delta", YamlValue::Number(task.loss.delta));
  if (loss == "quantile") {
    cost.Set("quantile", YamlValue::Number(task.loss.quantile));
  }
  if (regularizer.l1 > 0) cost.Set("l1", YamlValue::Number(regularizer.l1));
  if (regularizer.l2 > 0) cost.Set("l2", YamlValue::Number(regularizer.l2));
  if (regularizer.intercept) cost.Set("intercept", YamlValue::Bool(true));
  return cost;
}

absl::StatusOr<FeasibleSet> ReadSet(const Yaml& set) {
  if (set.text() == "simplex") {
    return FeasibleSet{.kind = FeasibleSet::Kind::kSimplex};
  }
  if (!set.is_map() || set.children().size() != 1 || set.Find("simplex")) {
    return set.Error(
        "`set` takes one of {ball: RADIUS}, {box: [LOW, HIGH]}, "
        "{l1-ball: RADIUS} or simplex");
  }
  PUSHSUM_RETURN_IF_ERROR(set.CheckKeys({"ball", "box", "l1-ball"}));
  const Yaml& shape = set.children()[0];
  if (shape.key() == "box") return ReadBox(shape);
  PUSHSUM_ASSIGN_OR_RETURN(const double radius, ReadPositiveDatum(shape));
  return FeasibleSet{.kind = shape.key() == "ball" ? FeasibleSet::Kind::kBall
                                                   : FeasibleSet::Kind::kL1Ball,
                     .radius = radius};
}

YamlValue WriteSet(const FeasibleSet& set) {
  if (set.kind == FeasibleSet::Kind::kSimplex) {
    return YamlValue::Text("simplex");
  }
  YamlValue shape = YamlValue::Map().OnOneLine();
  if (set.kind == FeasibleSet::Kind::kBox) {
    shape.Set("box", YamlValue::Numbers(std::vector{set.low, set.high}));
  } else {
    shape.Set(set.kind == FeasibleSet::Kind::kBall ? "ball" : "l1-ball",
              YamlValue::Number(set.radius));
  }
  return shape;
}

}  // namespace pushsum::config
