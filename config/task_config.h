// The `task` section of a cluster file, and each agent's part in it.

#ifndef PUSHSUM_CONFIG_TASK_CONFIG_H_
#define PUSHSUM_CONFIG_TASK_CONFIG_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/dispatch/unit.h"
#include "core/field.h"
#include "core/optimize/loss.h"
#include "core/optimize/regularizer.h"
#include "core/protocol.h"

namespace pushsum::config {

enum class TaskKind : uint8_t {
  kAverage,
  kMinimize,
  kDispatch,
  kSummary,
  kAllreduce
};

enum class Method : uint8_t {
  kAuto,
  kDualAveraging,  // The paper's Algorithm 4.
  kDualTracking,
  kGradientTracking,
  kNewton,
  kLbfgs,
  kInteriorPoint,
};

// Where an agent's share of the objective comes from.
enum class CostSource : uint8_t {
  kData,      // A loss over its rows.
  kDistance,  // The distance to its input.
  kService,   // Its cost service.
};

// How the rows of a shared file are dealt out, in runs of equal length.
enum class Split : uint8_t { kEven, kByLabel };

// What becomes of a row with a missing cell. Under kMean, one that lacks its
// label is still dropped.
enum class Missing : uint8_t { kRefuse, kDrop, kMean };

// The columns of a table whose every level becomes a 0/1 feature.
struct Categorical {
  bool any() const { return automatic || !columns.empty(); }

  // Those that hold text at any member.
  bool automatic = false;
  // Or these, each by its name or its number from 1.
  std::vector<std::string> columns;
};

struct TaskConfig {
  TaskKind kind = TaskKind::kAverage;
  // Unset for the default, which depends on the method: see ToleranceOf.
  std::optional<double> tolerance;

  std::vector<Field> fields;  // For a summary.

  // The rest is for `minimize`, and `rounds` for `dispatch` too.
  Method method = Method::kAuto;
  // Unset, the method decides: see RunsOnTree.
  std::optional<MixingKind> mixing;
  CostSource source = CostSource::kData;
  Loss loss;
  Regularizer regularizer;
  std::optional<double> step;
  std::optional<uint64_t> rounds;

  // One file for all agents; empty where each has its own.
  std::string data_file;
  Split split = Split::kEven;
  // The name or number (from 1) of a table's label column; empty for the last.
  std::string label;
  // Further columns that are no features, named in the same way.
  std::vector<std::string> ignore;
  // Whether tables have a header, and whether LIBSVM indices count from 0.
  // Unset, each file shows it.
  std::optional<bool> header;
  std::optional<bool> zero_based;
  Categorical categorical;
  Missing missing = Missing::kRefuse;
  // Whether the penalty applies to coefficients of standardized columns.
  bool standardize = false;

  // Facts about the pooled data: declared, given by flags, or found by
  // SurveyData. `classes` is the negative label, then the positive; it stays
  // empty for labels 0/1 and -1/+1, which need no agreement.
  std::optional<size_t> features;
  std::vector<std::string> classes;
};

// What one agent brings to a `minimize` or `dispatch` task.
struct LocalProblem {
  std::string data_file;
  std::string cost_service;  // HOST:PORT.
  double demand = 0;
  std::vector<Unit> generators;
};

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_TASK_CONFIG_H_
