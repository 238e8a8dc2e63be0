// From a census of the members' data to the schema of their model.

#ifndef PUSHSUM_CONFIG_DATA_MAKE_SCHEMA_H_
#define PUSHSUM_CONFIG_DATA_MAKE_SCHEMA_H_

#include "absl/status/statusor.h"
#include "config/data/census.h"
#include "config/task_config.h"
#include "core/schema.h"

namespace pushsum::config {

struct SchemaRules {
  TaskConfig task;
  // False where the census leaves out the files of other members. That is so
  // for an agent under gossip, which has no way to ask them.
  bool whole = true;
  // False to stop before the means and deviations, which refuse nothing.
  bool with_moments = true;
};

// Leaves `means` empty. The census must list the levels, if there are any.
absl::StatusOr<Schema> MakeSchema(const Census& census,
                                  const SchemaRules& rules);

// The task with its `features` and `classes` filled in.
TaskConfig WithSchema(TaskConfig task, const Schema& schema);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_MAKE_SCHEMA_H_
