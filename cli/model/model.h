// A fitted model, as `--output model.json` saves it.

#ifndef PUSHSUM_CLI_MODEL_MODEL_H_
#define PUSHSUM_CLI_MODEL_MODEL_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/schema.h"

namespace pushsum::cli {

struct Model {
  // The cluster's state when it was saved, such as "converged".
  std::string state;
  // If it has no columns of its own, it has an unnamed one for each feature.
  Schema schema;
  // As many as the schema has coordinates.
  std::vector<double> coefficients;
  // False for a result of version 0.1 that does not name its two classes. The
  // schema then calls them -1 and 1.
  bool names_classes = true;
};

// A result of version 0.1 has no schema, so its `task` line stands in for one.
absl::StatusOr<Model> LoadModel(const std::string& path);

}  // namespace pushsum::cli

#endif  // PUSHSUM_CLI_MODEL_MODEL_H_
