// Which rows are whose.

#ifndef PUSHSUM_CONFIG_DATA_SHARDS_H_
#define PUSHSUM_CONFIG_DATA_SHARDS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "config/cluster.h"
#include "core/optimize/rows.h"

namespace pushsum::config {

struct Shards {
  // The cluster's task, with `features` and `classes` filled in.
  TaskConfig task;
  // For each agent asked about. An intercept is a last column of ones.
  std::vector<Rows> rows;
};

// Reads the rows of every agent, or of just one, in which case no other agent's
// file is opened. Requires a task that minimizes a loss on data.
absl::StatusOr<Shards> LoadShards(const Cluster& cluster,
                                  std::optional<uint32_t> only = {});

// Each agent's rows of the task's shared file, as the text of a file of its
// own. They read the same for the task as SurveyData leaves it.
absl::StatusOr<std::vector<std::string>> ShardTexts(const Cluster& cluster);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_SHARDS_H_
