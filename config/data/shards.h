// The agents' data, surveyed within one process.

#ifndef PUSHSUM_CONFIG_DATA_SHARDS_H_
#define PUSHSUM_CONFIG_DATA_SHARDS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "core/optimize/rows.h"
#include "core/schema.h"

namespace pushsum::config {

struct Shards {
  // The cluster's task, with `features` and `classes` filled in.
  TaskConfig task;
  Schema schema;
  // For each agent asked about. An intercept is a last column of ones.
  std::vector<Rows> rows;
};

// Reads the rows of every agent, or of just one, in which case no other agent's
// file is opened and the task must declare what those would have shown.
// Requires a task that minimizes a loss on data.
absl::StatusOr<Shards> LoadShards(const Cluster& cluster,
                                  std::optional<uint32_t> only = {});

// Checks every row of every file, and returns the cluster's task with
// `features` and `classes` filled in, and `header` for a shared table. It has
// the same requirement.
absl::StatusOr<TaskConfig> SurveyFiles(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_SHARDS_H_
